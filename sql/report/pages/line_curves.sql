-- Each line's curves, as JSON triples of months, reliability and failures a year.
SELECT
    line_id, model, cause,
    json_agg(
        json_build_array(months, round(reliability::numeric, 4), round(365.25 * hazard::numeric, 3))
        ORDER BY months
    )::text AS points
FROM mart.line_reliability
GROUP BY line_id, model, cause
ORDER BY line_id, model, cause
