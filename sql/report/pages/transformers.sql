-- Each transformer in service, for the fleet's lists. A date scored by an earlier release has no verdicts.
SELECT
    r.transformer_id, r.provenance, r.priority,
    a.substation, a.manufacturer, a.rated_mva, a.voltage_kv, a.cooling, a.fluid,
    v.verdict, v.urgency, v.mode, v.remedy, v.due_on,
    round(r.reliability::numeric, 9)::real AS reliability, r.reliability_class,
    tests.is_thin,
    l.age_years::real, l.health_index::real, l.condition,
    tests.is_thin OR l.condition = 'unknown' AS lacks_factors,
    l.remaining_life_years::real, l.remaining_life_after_remedy_years::real, l.years_short::real,
    round(l.failure_probability_1y::numeric, 9)::real AS failure_probability_1y
FROM mart.transformer_reliability r
JOIN (
    SELECT as_of, (parameters::json #>> '{reliability,thin_evidence_share}')::float8 AS thin_share
    FROM mart.score_run
) run USING (as_of)
CROSS JOIN LATERAL (SELECT r.evidence_share <= run.thin_share AS is_thin) tests
LEFT JOIN mart.verdict v USING (transformer_id)
LEFT JOIN mart.transformer_life l USING (transformer_id)
LEFT JOIN mart.dim_asset a ON a.asset_id = r.transformer_id
ORDER BY r.priority
