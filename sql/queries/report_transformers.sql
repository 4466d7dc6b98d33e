-- Each transformer in service, for the fleet's lists. A date scored by an earlier release has no verdicts.
SELECT
    r.transformer_id, r.provenance, r.priority,
    a.substation, a.manufacturer, a.rated_mva, a.voltage_kv, a.cooling, a.fluid,
    v.verdict, v.verdict_pt, v.mode, v.remedy, v.remedy_pt, v.due_on,
    r.reliability::real, r.reliability_class,
    r.evidence_share <= (s.parameters::json #>> '{reliability,thin_evidence_share}')::float8 AS is_thin,
    l.age_years::real, l.health_index::real, l.condition, l.condition_pt,
    l.condition = 'unknown' OR l.coverage < (s.parameters::json #>> '{life,min_coverage}')::float8 AS lacks_factors,
    l.remaining_life_years::real, l.remaining_life_after_remedy_years::real, l.years_short::real,
    l.failure_probability_1y::real
FROM mart.transformer_reliability r
JOIN mart.score_run s USING (as_of)
LEFT JOIN mart.verdict v USING (transformer_id)
LEFT JOIN mart.transformer_life l USING (transformer_id)
LEFT JOIN mart.dim_asset a ON a.asset_id = r.transformer_id
ORDER BY r.priority
