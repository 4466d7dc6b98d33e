CREATE OR REPLACE VIEW mart.outdated_score AS
SELECT as_of, has_late_records
FROM mart.score_run r, LATERAL (
    SELECT EXISTS (SELECT FROM work.change c WHERE c.tick > r.input_tick AND c.from_day <= r.as_of)
) AS late (has_late_records)
WHERE has_late_records
    OR parameters_hash <> (SELECT parameters_hash FROM mart.score_run ORDER BY scored_at DESC LIMIT 1);
COMMENT ON VIEW mart.outdated_score IS
    'One row per scored date that a later load has affected, or whose settings or release are not those of the latest scoring, until it is scored again.';
COMMENT ON COLUMN mart.outdated_score.has_late_records IS 'A later load has affected it';
