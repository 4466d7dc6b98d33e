{% set end, size = dataset.step %}
-- Rows that share a key may be steps of one record. Their row_keys differ only in the last 12
-- digits. Each incoming step takes the row_key of the stored one that it repeats, closes or corrects.
DROP TABLE IF EXISTS pg_temp.stored_step;
ALTER TABLE incoming ADD record text, ADD is_matched boolean NOT NULL DEFAULT false;
UPDATE incoming SET record = left(row_key::text, 24);
CREATE TEMP TABLE stored_step ON COMMIT DROP AS
SELECT r.record, c.row_key, c.{{ end }}, c.{{ size }}, c.batch_id, c.source_row, b.origin,
    false AS is_matched
FROM (SELECT DISTINCT record FROM incoming) r
CROSS JOIN LATERAL (
    SELECT * FROM {{ table }}
    WHERE row_key BETWEEN (r.record || '000000000000')::uuid AND (r.record || 'ffffffffffff')::uuid
    OFFSET 0  -- Keeps this a search of the index.
) c
JOIN raw.batch b USING (batch_id);
ANALYZE incoming, stored_step;

{# Surest first: what a pair shares, and which incoming and which stored steps may pair.
   A step from elsewhere that differs from a closed one in both respects is a new one. Nor does
   a step let out of quarantine correct another of its own batch. #}
{% set is_of_another_batch = "batch_id <> %(batch_id)s" %}
{% set is_partial = end ~ " IS NULL OR " ~ size ~ " IS NULL" %}
{% for shared, if_incoming, if_stored in [
    (["batch_id", "source_row"], "true", "true"),
    ([end, size], "true", "true"),
    ([end], end ~ " IS NOT NULL", "true"),
    ([size], "true", is_of_another_batch),
    ([], size ~ " IS NULL", is_of_another_batch),
    ([], "true", is_of_another_batch ~ " AND (" ~ is_partial ~ " OR origin = %(origin)s OR %(forced)s)"),
] %}
{% set likeness = "ROW(" ~ (["record"] + shared) | names ~ ")::text" %}
{% set place = "row_number() OVER (PARTITION BY " ~ likeness ~ " ORDER BY " ~ end ~ " DESC, " ~ size ~ ")" %}
WITH pair AS (
    SELECT i.position, s.row_key
    FROM (
        SELECT position, {{ likeness }} AS likeness, {{ place }} AS place
        FROM incoming WHERE NOT is_matched AND ({{ if_incoming }})
    ) i
    JOIN (
        SELECT row_key, {{ likeness }} AS likeness, {{ place }} AS place
        FROM stored_step WHERE NOT is_matched AND ({{ if_stored }})
    ) s USING (likeness, place)
), taken AS (
    UPDATE stored_step s SET is_matched = true FROM pair WHERE s.row_key = pair.row_key
)
UPDATE incoming i SET row_key = pair.row_key, is_matched = true FROM pair WHERE i.position = pair.position;
{% endfor %}

-- A record's first step keeps the plain key.
UPDATE incoming i SET row_key = (i.record || left(md5(i.batch_id || ' ' || i.position), 12))::uuid
FROM (SELECT record, min(position) AS position FROM incoming GROUP BY record) AS first
WHERE first.record = i.record AND NOT i.is_matched
    AND (i.position > first.position OR i.record IN (SELECT record FROM stored_step));
