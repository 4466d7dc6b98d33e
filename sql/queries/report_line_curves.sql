-- Each line's reliability curves, as JSON pairs of months and reliability.
SELECT
    line_id, model, cause,
    json_agg(json_build_array(months, round(reliability::numeric, 4)) ORDER BY months)::text AS points
FROM mart.line_reliability
GROUP BY line_id, model, cause
ORDER BY line_id, model, cause
