{% import "macros.sql" as m with context %}
-- Files a batch's rejected rows, unless quarantine has them already. Returns how many are new and bad.
UPDATE rejected r SET fingerprint = n.content || '-' || n.occurrence
FROM (
    SELECT position, content, row_number() OVER (PARTITION BY content ORDER BY position) AS occurrence
    FROM rejected, md5(jsonb_build_array(
        %(system)s, jsonb_strip_nulls(typed), CASE WHEN kind = 'unreadable' THEN reason END
    )::text) AS content
) n
WHERE n.position = r.position;

-- An earlier rejected row is closed by a good row with its key, or by a better reading of its file.
UPDATE raw.quarantine q SET closed_by_batch_id = %(batch_id)s
FROM raw.batch b
WHERE b.batch_id = q.batch_id AND q.dataset = '{{ dataset.name }}' AND q.batch_id < %(batch_id)s
    AND q.closed_by_batch_id IS NULL
    AND NOT EXISTS (SELECT FROM rejected r WHERE r.fingerprint = q.fingerprint)
    AND (
        b.content_sha256 = %(content_sha256)s
        OR q.kind <> 'unknown_asset' AND EXISTS (
            SELECT
            FROM jsonb_populate_record(NULL::{{ table }}, q.typed
                {{- " || jsonb_build_object('%s', q.asset_id)" % dataset.asset if dataset.asset }}) r
            JOIN {{ table }} c ON {{ m.same_key("c", "r") if natural else "c.row_key = " ~ m.row_key("r") }}
            WHERE c.batch_id = %(batch_id)s
        )
    );

WITH filed AS (
    INSERT INTO raw.quarantine (
        batch_id, dataset, position, file, source_row, kind, reason, received, typed, asset_id, fingerprint
    )
    SELECT %(batch_id)s, '{{ dataset.name }}',
        position, file, source_row, kind, reason, received, typed, asset_id, fingerprint
    FROM rejected
    ON CONFLICT DO NOTHING
    RETURNING kind
)
SELECT count(*) AS new, count(*) FILTER (WHERE kind <> 'unknown_asset') AS new_bad FROM filed
