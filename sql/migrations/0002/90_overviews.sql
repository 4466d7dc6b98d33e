-- One row per transformer in service: its nameplate, verdict, scores and risk on the newest date.
CREATE VIEW mart.transformer_overview AS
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
    rating.normal_mva  -- The daily peak that ages it no faster than normal in its worst season, MVA
FROM mart.transformer_reliability r
LEFT JOIN mart.verdict v USING (transformer_id)
LEFT JOIN mart.transformer_life l USING (transformer_id)
LEFT JOIN mart.dim_asset a ON a.asset_id = r.transformer_id
LEFT JOIN mart.maintenance_priority p ON p.kind = 'transformer' AND p.asset_id = r.transformer_id
LEFT JOIN mart.supply_risk s ON s.kind = 'transformer' AND s.asset_id = r.transformer_id
LEFT JOIN (
    SELECT transformer_id, min(normal_mva) AS normal_mva FROM mart.transformer_rating GROUP BY 1
) rating USING (transformer_id);

-- One row per line in service: its nameplate, forecast, action and risk on the newest date.
CREATE VIEW mart.line_overview AS
SELECT
    f.as_of, f.line_id, f.provenance,
    a.substation, a.to_substation, a.voltage_kv, a.length_km,
    p.action, p.action_pt, p.reason, p.reason_pt,
    f.failures, f.days_observed, f.relative_rate, f.main_cause, f.failure_probability_1y,
    p.rank, p.yearly_expected_loss, p.equipment_loss, p.supply_loss
FROM mart.line_forecast f
LEFT JOIN mart.dim_asset a ON a.asset_id = f.line_id
LEFT JOIN mart.maintenance_priority p ON p.kind = 'line' AND p.asset_id = f.line_id;

-- One row per breaker: its record, action and risk on the newest date.
CREATE VIEW mart.breaker_overview AS
SELECT
    b.as_of, b.breaker_id, b.provenance, b.substation,
    p.action, p.action_pt, p.reason, p.reason_pt,
    b.operations, b.failures, b.failure_probability, b.probability_source,
    p.rank, p.yearly_expected_loss, p.equipment_loss, p.supply_loss
FROM mart.breaker_risk b
LEFT JOIN mart.maintenance_priority p ON p.kind = 'breaker' AND p.asset_id = b.breaker_id;

-- A column takes the comment of the first table here that has its name.
CALL work.copy_comments('mart.verdict', 'mart.transformer_overview');
CALL work.copy_comments('mart.dim_asset', 'mart.transformer_overview');
CALL work.copy_comments('mart.transformer_reliability', 'mart.transformer_overview');
CALL work.copy_comments('mart.transformer_life', 'mart.transformer_overview');
CALL work.copy_comments('mart.maintenance_priority', 'mart.transformer_overview');
CALL work.copy_comments('mart.supply_risk', 'mart.transformer_overview');
CALL work.copy_comments('mart.line_forecast', 'mart.line_overview');
CALL work.copy_comments('mart.dim_asset', 'mart.line_overview');
CALL work.copy_comments('mart.maintenance_priority', 'mart.line_overview');
CALL work.copy_comments('mart.breaker_risk', 'mart.breaker_overview');
CALL work.copy_comments('mart.maintenance_priority', 'mart.breaker_overview');
