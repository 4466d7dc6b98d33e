-- Each transformer's loading history up to a date, from the running totals of two of its days: the last,
-- and the last that is a year older. The cost does not grow with the history.
SELECT
    transformer.transformer_id,
    newest.day,
    newest.load_months,
    newest.load_points,
    newest.total_hours,
    newest.total_life_lost_hours,
    newest.total_climate_hours,
    newest.total_hours - coalesce(year_before.total_hours, 0) AS recent_hours,
    newest.total_life_lost_hours - coalesce(year_before.total_life_lost_hours, 0)
        AS recent_life_lost_hours
FROM core.transformers AS transformer
CROSS JOIN LATERAL (
    SELECT day, load_months, load_points, total_hours, total_life_lost_hours, total_climate_hours
    FROM work.thermal_ageing
    WHERE transformer_id = transformer.transformer_id AND day <= %(as_of)s
    ORDER BY day DESC
    LIMIT 1
) AS newest
LEFT JOIN LATERAL (
    SELECT total_hours, total_life_lost_hours
    FROM work.thermal_ageing
    WHERE transformer_id = transformer.transformer_id AND day <= newest.day - 365
    ORDER BY day DESC
    LIMIT 1
) AS year_before ON true
