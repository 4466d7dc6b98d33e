-- What differs between the newest date scored and the one before. With one date, nothing does.
WITH dates AS (
    SELECT as_of, row_number() OVER (ORDER BY as_of DESC) = 1 AS is_newest
    FROM mart.score_run
    WHERE (SELECT count(*) FROM mart.score_run) > 1
    ORDER BY as_of DESC
    LIMIT 2
), verdicts AS (
    SELECT
        is_newest, 'transformer' AS kind, transformer_id AS asset_id, r.provenance,
        v.subject, v.verdict, v.verdict_pt
    FROM dates
    JOIN mart.transformer_reliability_history r USING (as_of)
    LEFT JOIN mart.transformer_life_history l USING (as_of, transformer_id)
    CROSS JOIN LATERAL (VALUES
        ('action', r.action, r.action_pt),
        -- A good class from too few tests is mostly the fleet's, and drifts with it.
        ('class', CASE
            WHEN r.action = 'test first' AND left(r.reliability_class, 1) IN ('A', 'B')
            THEN 'unassessed' ELSE r.reliability_class
        END, NULL),
        ('condition', CASE WHEN l.action = 'test first' THEN 'unknown' ELSE l.condition END,
            CASE WHEN l.action = 'test first' THEN 'desconhecido' ELSE l.condition_pt END)
    ) AS v (subject, verdict, verdict_pt)
    UNION ALL
    SELECT is_newest, kind, asset_id, provenance, 'action', action, action_pt
    FROM dates
    JOIN mart.maintenance_priority_history USING (as_of)
    WHERE kind <> 'transformer'
)
SELECT
    kind, asset_id, subject,
    coalesce(later.provenance, earlier.provenance) AS provenance,
    earlier.verdict AS before, earlier.verdict_pt AS before_pt,
    later.verdict AS after, later.verdict_pt AS after_pt
FROM (SELECT * FROM verdicts WHERE is_newest) later
FULL JOIN (SELECT * FROM verdicts WHERE NOT is_newest) earlier USING (kind, asset_id, subject)
WHERE later.verdict <> earlier.verdict
    -- An asset that came or went is told once.
    OR subject = 'action' AND (later.verdict IS NULL OR earlier.verdict IS NULL)
ORDER BY asset_id, kind, subject
