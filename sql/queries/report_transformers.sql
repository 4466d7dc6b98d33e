-- Each transformer in service: its nameplate, its headline scores and its newest gas sample's verdict.
SELECT
    r.transformer_id, r.provenance, r.priority,
    a.substation, a.manufacturer, a.rated_mva, a.voltage_kv, a.cooling,
    r.reliability, r.reliability_class, r.reliability_low, r.reliability_high, r.evidence_share,
    r.evidence_share <= (s.parameters::json #>> '{reliability,thin_evidence_share}')::float8 AS is_thin,
    r.action, r.action_pt, r.next_test, r.reason,
    l.age_years, l.health_index, l.coverage, l.condition, l.condition_pt, l.critical_finding,
    l.action AS life_action, l.action_pt AS life_action_pt,
    l.remaining_life_years, l.remaining_life_low_years, l.remaining_life_high_years,
    l.failure_probability_1y,
    g.day AS gas_day, g.action AS gas_action, g.action_pt AS gas_action_pt, g.next_sample_due
FROM mart.transformer_reliability r
JOIN mart.score_run s USING (as_of)
LEFT JOIN mart.transformer_life l USING (transformer_id)
LEFT JOIN mart.dim_asset a ON a.asset_id = r.transformer_id
LEFT JOIN LATERAL (
    SELECT day, action, action_pt, next_sample_due
    FROM mart.gas_diagnosis
    WHERE transformer_id = r.transformer_id AND day <= r.as_of
        AND compartment = 'main' AND action IS NOT NULL
    ORDER BY day DESC, sampled_at DESC, laboratory
    LIMIT 1
) g ON true
ORDER BY r.priority
