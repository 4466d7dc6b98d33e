-- Every day on which a transformer was hot, or impossibly loaded, and after each the next days with
-- a measured and with a modelled temperature, which can clear it.
WITH hot AS (
    SELECT transformer_id, day,
        lead(day, 1, %(as_of)s::date + 1) OVER (PARTITION BY transformer_id ORDER BY day) - 1 AS last_day
    FROM work.thermal_ageing
    WHERE day <= %(as_of)s
        AND (measured_top_oil_c > %(top_oil_c)s OR max_hot_spot_c > %(hot_spot_c)s OR impossible_load_pu > 0)
), wanted AS (
    SELECT transformer_id, day FROM hot
    UNION
    SELECT transformer_id, following.day
    FROM hot
    CROSS JOIN LATERAL (
        (
            SELECT day FROM work.thermal_ageing
            WHERE transformer_id = hot.transformer_id AND day BETWEEN hot.day AND last_day AND measured_top_oil_c IS NOT NULL
            ORDER BY day LIMIT %(days_after)s
        ) UNION (
            SELECT day FROM work.thermal_ageing
            WHERE transformer_id = hot.transformer_id AND day BETWEEN hot.day AND last_day AND max_hot_spot_c IS NOT NULL
            ORDER BY day LIMIT %(days_after)s
        )
    ) AS following
)
SELECT transformer_id, day, measured_top_oil_c AS top_oil_c, max_hot_spot_c AS hot_spot_c,
    coalesce(impossible_load_pu, max_load_pu) AS load_pu
FROM wanted
JOIN work.thermal_ageing USING (transformer_id, day)
ORDER BY transformer_id, day
