SELECT rank, asset_id, provenance, action, round(yearly_expected_loss)::bigint AS yearly_expected_loss
FROM mart.maintenance_priority ORDER BY rank LIMIT 10
