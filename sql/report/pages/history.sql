-- Past scores of some transformers: the newest 30 dates, and the last date of each earlier month.
WITH dates AS (
    (SELECT as_of FROM mart.score_run ORDER BY as_of DESC LIMIT 30)
    UNION
    SELECT max(as_of) FROM mart.score_run GROUP BY date_trunc('month', as_of)
)
SELECT
    transformer_id, as_of AS day,
    round(r.reliability::numeric, 9)::real AS reliability, round(r.reliability_low::numeric, 9)::real AS reliability_low,
    round(r.reliability_high::numeric, 9)::real AS reliability_high, l.health_index::real
FROM dates
JOIN mart.transformer_reliability_history r USING (as_of)
LEFT JOIN mart.transformer_life_history l USING (as_of, transformer_id)
WHERE transformer_id = ANY(%(ids)s)
ORDER BY transformer_id, as_of
