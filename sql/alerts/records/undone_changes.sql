{% set id = dataset.key[0] %}
-- Values of a version that the next one, loaded earlier, takes back by having carried the old value on.
WITH versions AS (
    SELECT c.{{ id }}, c.row_key, c.batch_id, to_jsonb(c) AS own,
        lag(to_jsonb(c)) OVER in_order AS before, lead(to_jsonb(c)) OVER in_order AS next
    FROM reviewed r
    JOIN {{ table }} c ON c.{{ id }} = r.asset_id
    WINDOW in_order AS (PARTITION BY c.{{ id }} ORDER BY c.valid_from NULLS FIRST)
)
SELECT {{ id }} AS asset_id, name AS "column", v.batch_id,
    format('%%s -> %%s, %%s', own ->> name, coalesce(next ->> name, '""'), next ->> 'valid_from') AS example
FROM versions v
JOIN raw.batch later ON later.batch_id = (next ->> 'batch_id')::bigint AND later.batch_id < v.batch_id
CROSS JOIN unnest(ARRAY[{% for name in values %}'{{ name }}'{{ ", " if not loop.last }}{% endfor %}]) AS name
WHERE own ->> name IS NOT NULL AND own -> name <> next -> name
    AND (next -> name = before -> name OR coalesce((later.profile -> 'filled' ->> name)::bigint, 0) = 0)
ORDER BY 1, 2
