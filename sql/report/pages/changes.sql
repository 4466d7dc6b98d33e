-- The advice that differs between the newest date scored and the one before. With one date, none does.
WITH dates AS (
    SELECT as_of, row_number() OVER (ORDER BY as_of DESC) = 1 AS is_newest
    FROM mart.score_run
    WHERE (SELECT count(*) FROM mart.score_run) > 1
    ORDER BY as_of DESC
    LIMIT 2
), advice AS (
    SELECT is_newest, 'transformer' AS kind, transformer_id AS asset_id, r.provenance, v.verdict, v.urgency
    FROM dates
    JOIN mart.transformer_reliability_history r USING (as_of)
    LEFT JOIN mart.verdict_history v USING (as_of, transformer_id)
    UNION ALL
    SELECT is_newest, kind, asset_id, provenance, action, NULL
    FROM dates
    JOIN mart.maintenance_priority_history USING (as_of)
    WHERE kind <> 'transformer'
)
SELECT
    kind, asset_id,
    coalesce(later.provenance, earlier.provenance) AS provenance,
    earlier.is_newest IS NULL AS is_new, later.is_newest IS NULL AS is_gone,
    earlier.verdict AS before, earlier.urgency AS before_urgency,
    later.verdict AS after, later.urgency AS after_urgency
FROM (SELECT * FROM advice WHERE is_newest) later
FULL JOIN (SELECT * FROM advice WHERE NOT is_newest) earlier USING (kind, asset_id)
WHERE later.verdict <> earlier.verdict OR later.urgency <> earlier.urgency
    OR later.is_newest IS NULL OR earlier.is_newest IS NULL
ORDER BY asset_id, kind
