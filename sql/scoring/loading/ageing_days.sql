-- The totals of `life_loading` on every day of some transformers, to find since when they age fast.
SELECT transformer_id, day, total_hours, total_life_lost_hours,
    total_hours - coalesce(max(total_hours) OVER year_before, 0) AS recent_hours,
    total_life_lost_hours - coalesce(max(total_life_lost_hours) OVER year_before, 0) AS recent_life_lost_hours
FROM work.thermal_ageing
WHERE transformer_id = ANY (%(ids)s) AND day <= %(as_of)s
WINDOW year_before AS (
    PARTITION BY transformer_id ORDER BY day RANGE BETWEEN UNBOUNDED PRECEDING AND interval '365 days' PRECEDING
)
ORDER BY transformer_id, day
