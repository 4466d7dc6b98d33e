SELECT asset_id FROM mart.dim_asset ORDER BY asset_id
