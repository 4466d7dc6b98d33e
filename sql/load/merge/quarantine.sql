{% import "macros.sql" as m with context %}
-- Files a batch's rejected rows, unless quarantine has them already. Returns how many are new and bad.
UPDATE rejected r SET fingerprint = n.content || '-' || n.occurrence
FROM (
    SELECT position, content, row_number() OVER (PARTITION BY content ORDER BY position) AS occurrence
    FROM rejected, md5(jsonb_build_array(
        %(system)s, jsonb_strip_nulls(typed), CASE WHEN kind IN ('unreadable', 'bad_cell') THEN reason END
    )::text || coalesce(' run of batch ' || %(batch_id)s || run_positions[1]::text, '')) AS content
) n
WHERE n.position = r.position;

-- An earlier rejected row is closed by a good row with its key, or by a better reading of its line.
WITH earlier AS MATERIALIZED (
    SELECT q.batch_id, q.position, q.source_row, q.kind = 'unknown_asset' AS is_waiting, q.kind = 'bad_cell' AS is_cell,
        b.content_sha256 = %(content_sha256)s AND b.origin = %(origin)s AS same_file,
        {{ dataset.names | of("r") }}
    FROM raw.quarantine q
    JOIN raw.batch b USING (batch_id)
    CROSS JOIN {{ m.as_record("q") }} r
    WHERE q.dataset = '{{ dataset.name }}' AND q.batch_id < %(batch_id)s AND q.closed_by_batch_id IS NULL
        AND (q.kind <> 'unknown_asset' OR b.content_sha256 = %(content_sha256)s)
        AND NOT EXISTS (SELECT FROM rejected WHERE fingerprint = q.fingerprint)
), mended AS (
    SELECT e.batch_id, e.position
    FROM earlier e
    JOIN {{ table }} c ON {{ m.has_key_of("c", "e") }}
    WHERE c.batch_id = %(batch_id)s AND NOT e.is_waiting
    UNION
    {% if is_staged %}
    -- A row that comes again with its bad cell blank changes nothing in core, and still mends it.
    SELECT e.batch_id, e.position
    FROM earlier e
    JOIN incoming c ON {{ m.has_key_of("c", "e") }}
    WHERE e.is_cell
    UNION
    {% endif %}
    SELECT e.batch_id, e.position
    FROM earlier e
    JOIN {{ table }} c ON c.batch_id = %(batch_id)s AND c.source_row = e.source_row
    WHERE EXISTS (SELECT FROM earlier WHERE same_file) AND e.same_file
        {% for name in dataset.key %}
        AND (e.{{ name }} IS NULL OR e.{{ name }} = c.{{ name }})
        {% endfor %}
)
UPDATE raw.quarantine q SET closed_by_batch_id = %(batch_id)s
FROM mended
WHERE (q.batch_id, q.position) = (mended.batch_id, mended.position);

WITH filed AS (
    INSERT INTO raw.quarantine (
        batch_id, dataset, position, file, source_row, kind, reason, received, typed, asset_id, fingerprint,
        run_positions, run_source_rows, run_hashes, run_days, run_received
    )
    SELECT %(batch_id)s, '{{ dataset.name }}',
        position, file, source_row, kind, reason, received, typed, asset_id, fingerprint,
        run_positions, run_source_rows, run_hashes, run_days, run_received
    FROM rejected
    ON CONFLICT DO NOTHING
    RETURNING kind, coalesce(cardinality(run_positions), 1) AS size
)
SELECT coalesce(sum(size), 0) AS new, count(*) FILTER (WHERE kind <> 'unknown_asset') AS new_bad FROM filed
