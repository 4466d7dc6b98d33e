-- Each transformer's verdict and probability of failing within a year, on some dates; and its
-- lifetime, for longer horizons.
SELECT as_of, transformer_id AS asset_id, v.verdict, v.mode, l.failure_probability_1y AS probability,
    l.effective_age_years, l.added_failure_rate, l.cohort_hazard_ratio,
    m.weibull_shape, m.weibull_scale_years
FROM mart.verdict_history v
JOIN mart.transformer_life_history l USING (as_of, transformer_id)
JOIN mart.life_model_history m USING (as_of)
WHERE as_of = ANY (%(dates)s::date[])
