-- What the thermal model needs of the registry.
SELECT transformer_id, rated_mva, cooling, thermal_class, top_oil_rise_k, hot_spot_gradient_k, loss_ratio,
    paper_water_pct, is_free_breathing
FROM core.transformers
WHERE transformer_id = ANY (%(ids)s::text[])
