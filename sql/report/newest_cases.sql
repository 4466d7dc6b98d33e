-- A date that an earlier release scored has no cases, and its verdicts have no service state.
SELECT as_of,
    NOT EXISTS (SELECT FROM mart.verdict WHERE service_state IS NULL) AS has_cases,
    EXISTS (SELECT FROM mart.load_quality WHERE loaded_at > scored_at AND rows_loaded > 0) AS has_later_records
FROM mart.score_run
ORDER BY as_of DESC
LIMIT 1
