SELECT DISTINCT name, value FROM mart.asset_attribute
