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

CREATE OR REPLACE VIEW mart.transformer_overview AS
SELECT
    r.as_of, r.transformer_id, r.provenance,
    a.substation, a.manufacturer, a.commissioned_on, a.rated_mva, a.voltage_kv, a.fluid,
    r.priority, v.verdict, v.verdict_pt, v.gravity, v.mode, v.mode_pt, v.remedy, v.remedy_pt,
    v.due_on, v.untested_modes, v.reason, v.reason_pt,
    r.reliability, r.reliability_class, r.evidence_share,
    l.age_years, l.health_index, l.remaining_life_years, l.remaining_life_after_remedy_years,
    l.failure_probability_1y, l.due_year, l.replacement_cost,
    p.rank, p.yearly_expected_loss, p.equipment_loss, p.supply_loss,
    s.unserved_mva,
    rating.normal_mva, v.urgency
FROM mart.transformer_reliability r
LEFT JOIN mart.verdict v USING (transformer_id)
LEFT JOIN mart.transformer_life l USING (transformer_id)
LEFT JOIN mart.dim_asset a ON a.asset_id = r.transformer_id
LEFT JOIN mart.maintenance_priority p ON p.kind = 'transformer' AND p.asset_id = r.transformer_id
LEFT JOIN mart.supply_risk s ON s.kind = 'transformer' AND s.asset_id = r.transformer_id
LEFT JOIN (
    SELECT transformer_id, min(normal_mva) AS normal_mva FROM mart.transformer_rating GROUP BY 1
) rating USING (transformer_id);

CALL work.copy_comments('mart.verdict', 'mart.transformer_overview');

COMMENT ON COLUMN mart.verdict_history.gravity IS 'The verdict''s place in that list, 0 to 7. Sort by urgency instead';
COMMENT ON COLUMN mart.verdict.gravity IS 'The verdict''s place in that list, 0 to 7. Sort by urgency instead';
COMMENT ON COLUMN mart.transformer_overview.gravity IS 'The verdict''s place in that list, 0 to 7. Sort by urgency instead';

-- A finding that was notified under its gravity is not news again under its urgency.
UPDATE work.notification SET severity = CASE severity WHEN 2 THEN 1 WHEN 5 THEN 6 WHEN 6 THEN 7 WHEN 7 THEN 5 ELSE severity END
WHERE kind IN ('unit_critical', 'unit_attention');
