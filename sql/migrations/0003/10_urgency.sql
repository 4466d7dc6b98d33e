CALL work.add_column('mart.verdict', 'urgency', 'integer',
    'The order to act in, highest first: 0 routine, 1 watch, 2 no data, 3 resample, 4 maintain, 5 replace, 6 investigate, 7 take out');

-- An earlier `replace` can stand before a finding that is more urgent.
WITH place AS (
    SELECT verdict, ordinality - 1 AS urgency
    FROM unnest('{routine,watch,no data,resample,maintain,replace,investigate,take out}'::text[]) WITH ORDINALITY AS verdict
)
UPDATE mart.verdict_history v
SET urgency = greatest(
    (SELECT urgency FROM place WHERE verdict = v.verdict),
    (
        SELECT max(urgency) FROM mart.finding_history f JOIN place USING (verdict)
        WHERE (f.as_of, f.transformer_id) = (v.as_of, v.transformer_id)
    )
);
ALTER TABLE mart.verdict_history ALTER urgency SET NOT NULL;

COMMENT ON COLUMN mart.verdict_history.gravity IS 'The verdict''s place in that list, 0 to 7. Sort by urgency instead';
COMMENT ON COLUMN mart.verdict.gravity IS 'The verdict''s place in that list, 0 to 7. Sort by urgency instead';
COMMENT ON COLUMN mart.transformer_overview.gravity IS 'The verdict''s place in that list, 0 to 7. Sort by urgency instead';

-- A finding that was notified under its gravity is not news again under its urgency.
UPDATE work.notification SET severity = CASE severity WHEN 2 THEN 1 WHEN 5 THEN 6 WHEN 6 THEN 7 WHEN 7 THEN 5 ELSE severity END
WHERE kind IN ('unit_critical', 'unit_attention');
