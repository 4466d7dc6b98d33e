-- Each transformer's verdict and probability of failing within a year, on some dates.
SELECT as_of, transformer_id AS asset_id, v.verdict, v.mode, l.failure_probability_1y AS probability
FROM mart.verdict_history v
JOIN mart.transformer_life_history l USING (as_of, transformer_id)
WHERE as_of = ANY (%(dates)s::date[])
