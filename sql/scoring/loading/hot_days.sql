-- The last four weeks of readings of each transformer that was hot, or impossibly loaded, in them.
SELECT transformer_id, day, top_oil_c, hot_spot_c, load_pu
FROM core.transformers AS transformer
CROSS JOIN LATERAL (
    SELECT max(day) AS last_day
    FROM work.thermal_ageing
    WHERE transformer_id = transformer.transformer_id AND day <= %(as_of)s
) AS newest
CROSS JOIN LATERAL (
    SELECT day, measured_top_oil_c AS top_oil_c, max_hot_spot_c AS hot_spot_c,
        coalesce(impossible_load_pu, max_load_pu) AS load_pu,
        bool_or(
            measured_top_oil_c > %(top_oil_c)s OR max_hot_spot_c > %(hot_spot_c)s OR impossible_load_pu > 0
        ) OVER () AS was_hot
    FROM work.thermal_ageing
    WHERE transformer_id = transformer.transformer_id AND day BETWEEN last_day - 27 AND last_day
) AS days
WHERE was_hot
