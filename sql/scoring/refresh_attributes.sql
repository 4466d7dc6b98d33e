-- Each attribute's newest value, while the source that gave it still keeps that attribute.
DELETE FROM mart.asset_attribute;
INSERT INTO mart.asset_attribute (asset_id, name, value)
SELECT asset_id, name, value
FROM (
    SELECT DISTINCT ON (asset_id, name) asset_id, name, value
    FROM work.attribute_change
    JOIN raw.batch b USING (batch_id)
    JOIN (
        SELECT DISTINCT ON (source) source, attributes FROM raw.batch
        WHERE status = 'loaded' AND dataset IN ('transformers', 'lines', 'network_components')
        ORDER BY source, batch_id DESC
    ) newest USING (source)
    WHERE b.priority IS NULL OR name = ANY (newest.attributes)
    ORDER BY asset_id, name, batch_id DESC
) attribute
JOIN mart.dim_asset USING (asset_id)
WHERE value IS NOT NULL;

UPDATE mart.dim_asset d SET attributes = own.attributes
FROM (
    SELECT asset_id, (jsonb_object_agg(name, value) FILTER (WHERE name IS NOT NULL))::text AS attributes
    FROM mart.dim_asset LEFT JOIN mart.asset_attribute USING (asset_id)
    GROUP BY asset_id
) own
WHERE d.asset_id = own.asset_id AND d.attributes IS DISTINCT FROM own.attributes
