-- The day on which each transformer that has moved last did so.
SELECT transformer_id, max(valid_from) AS day
FROM (
    SELECT transformer_id, valid_from,
        substation <> lag(substation) OVER (PARTITION BY transformer_id ORDER BY valid_from NULLS FIRST) AS has_moved
    FROM core.transformers_versions
) versions
WHERE has_moved AND valid_from <= %(as_of)s
GROUP BY transformer_id
