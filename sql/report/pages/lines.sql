-- Each line's forecast beside its nameplate, the likeliest to fail first.
SELECT f.*, a.voltage_kv, a.length_km, a.substation, a.to_substation
FROM mart.line_forecast f
LEFT JOIN mart.dim_asset a ON a.asset_id = f.line_id
ORDER BY f.failure_probability_1y DESC, f.line_id
