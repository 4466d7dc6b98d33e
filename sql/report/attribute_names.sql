SELECT DISTINCT name FROM mart.asset_attribute ORDER BY name
