{# The median size of up to 24 of the transformer's readings. It reads only those, by the index. #}
{% macro level(rows, condition, order) -%}
SELECT count(*) AS readings, min(measured_at) AS first_at,
    percentile_disc(0.5) WITHIN GROUP (ORDER BY abs(load_mva)) AS load_mva,
    percentile_disc(0.5) WITHIN GROUP (ORDER BY abs(load_pu)) AS load_pu
FROM (
    SELECT measured_at, load_mva, load_pu FROM {{ rows }} l
    WHERE l.transformer_id = j.asset_id AND {{ condition }}
    ORDER BY measured_at {{ order }} LIMIT 24
) readings
{%- endmacro %}
-- One row per transformer, batch to judge and load column.
WITH judged AS (
    SELECT asset_id, batch_id, min(since) AS since
    FROM (
        SELECT asset_id, unnest(%(merged)s::bigint[]) AS batch_id, from_day::timestamptz AS since
        FROM touched WHERE dataset = 'loading'
        UNION ALL
        SELECT asset_id, batch_id, observed_at FROM doubted_before WHERE kind = 'wrong_scale'
    ) pairs
    GROUP BY asset_id, batch_id
), ever_doubted AS (
    SELECT d.asset_id, array_agg(a.batch_id) AS batch_ids
    FROM raw.alert a
    JOIN raw.doubted_record d USING (alert_id)
    WHERE a.kind = 'wrong_scale' AND a.dismissed_at IS NULL
    GROUP BY d.asset_id
)
SELECT j.asset_id, j.batch_id, oldest.first_at AS observed_at, newest.readings, load.column, load.level,
    coalesce(load.earlier, load.oldest) AS usual, load.earlier IS NULL AS is_first_delivery, load.rated
FROM judged j
JOIN core.transformers t ON t.transformer_id = j.asset_id
LEFT JOIN ever_doubted USING (asset_id)
CROSS JOIN LATERAL (SELECT batch_ids || j.batch_id AS batch_ids) unsound
CROSS JOIN LATERAL ({{ level(table, "l.batch_id = j.batch_id AND measured_at >= j.since", "DESC") }}) newest
CROSS JOIN LATERAL ({{ level(table, "l.batch_id = j.batch_id AND measured_at >= j.since", "ASC") }}) oldest
CROSS JOIN LATERAL ({{ level(table, "l.batch_id <> ALL (unsound.batch_ids) AND measured_at < j.since", "DESC") }}) earlier
CROSS JOIN LATERAL ({{ level(history,
    "l.batch_id <> ALL (unsound.batch_ids) AND measured_at >= newest.first_at AND replaced_by_batch_id = j.batch_id", "ASC"
) }}) replaced
CROSS JOIN LATERAL (VALUES
    ('load_mva', newest.load_mva, coalesce(replaced.load_mva, earlier.load_mva), oldest.load_mva, t.rated_mva),
    ('load_pu', newest.load_pu, coalesce(replaced.load_pu, earlier.load_pu), oldest.load_pu, 1)
) AS load ("column", level, earlier, oldest, rated)
WHERE load.level IS NOT NULL
ORDER BY j.asset_id
