-- What the thermal model needs of the registry.
SELECT transformer_id, rated_mva, cooling, thermal_class, top_oil_rise_k, hot_spot_gradient_k, loss_ratio
FROM core.transformers
WHERE transformer_id = ANY (%(ids)s::text[])
