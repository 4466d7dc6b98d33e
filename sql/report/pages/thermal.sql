-- The last year of thermal days that each of some transformers has.
SELECT
    t.transformer_id, t.day, t.coverage::real, t.max_load_pu::real,
    t.max_top_oil_c::real, t.max_hot_spot_c::real, t.life_lost_hours::real,
    t.hours_over_hot_spot_limit::real,
    CASE WHEN t.day = newest.day THEN t.assumed END AS assumed,
    CASE WHEN t.day = newest.day THEN t.ambient_source END AS ambient_source
FROM unnest(%(ids)s::text[]) AS unit (id)
CROSS JOIN LATERAL (
    SELECT max(day) AS day
    FROM mart.thermal_ageing
    WHERE transformer_id = unit.id AND day <= (SELECT max(as_of) FROM mart.score_run)
) newest
JOIN mart.thermal_ageing t
    ON t.transformer_id = unit.id AND t.day BETWEEN newest.day - 364 AND newest.day
ORDER BY t.transformer_id, t.day
