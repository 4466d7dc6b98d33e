-- What the thermal model needs of each version of the registry, oldest first.
SELECT transformer_id, rated_mva, cooling, thermal_class, top_oil_rise_k, hot_spot_gradient_k, loss_ratio,
    paper_water_pct, is_free_breathing, valid_from
FROM core.transformers_versions
WHERE transformer_id = ANY (%(ids)s::text[])
ORDER BY valid_from NULLS FIRST
