-- The last day up to a date on which each transformer has a usable load.
SELECT transformer_id, newest.day
FROM core.transformers AS transformer
CROSS JOIN LATERAL (
    SELECT day
    FROM work.thermal_ageing
    WHERE transformer_id = transformer.transformer_id AND day <= %(as_of)s AND max_load_pu IS NOT NULL
    ORDER BY day DESC
    LIMIT 1
) AS newest
