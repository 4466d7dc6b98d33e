DELETE FROM mart.asset_attribute;
INSERT INTO mart.asset_attribute (asset_id, name, value)
SELECT asset_id, name, value FROM work.attribute JOIN mart.dim_asset USING (asset_id);

UPDATE mart.dim_asset d SET attributes = own.attributes
FROM (
    SELECT asset_id, (jsonb_object_agg(name, value) FILTER (WHERE name IS NOT NULL))::text AS attributes
    FROM mart.dim_asset LEFT JOIN mart.asset_attribute USING (asset_id)
    GROUP BY asset_id
) own
WHERE d.asset_id = own.asset_id AND d.attributes IS DISTINCT FROM own.attributes
