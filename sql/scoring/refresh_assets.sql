-- An asset that has left the registry stays, since older scores still name it.
INSERT INTO mart.dim_asset AS d (
    asset_id, kind, provenance, substation, to_substation, manufacturer, commissioned_on,
    retired_on, rated_mva, voltage_kv, length_km, cooling, fluid
)
SELECT DISTINCT ON (asset_id)
    asset_id, kind, provenance, substation, to_substation, manufacturer, commissioned_on,
    retired_on, rated_mva, voltage_kv, length_km, cooling, fluid
FROM (
    SELECT 1 AS precedence, transformer_id AS asset_id, 'transformer' AS kind, provenance, substation,
        NULL AS to_substation, manufacturer, commissioned_on, retired_on, rated_mva,
        hv_kv AS voltage_kv, NULL::double precision AS length_km, cooling, fluid
    FROM core.transformers
    UNION ALL
    SELECT 2, line_id, 'line', provenance, from_substation, to_substation, NULL, commissioned_on,
        retired_on, NULL, voltage_kv, length_km, NULL, NULL
    FROM core.lines
    UNION ALL
    SELECT 3, component_id, kind, provenance, substation, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
        NULL, NULL
    FROM core.network_components
) assets
ORDER BY asset_id, precedence
ON CONFLICT (asset_id) DO UPDATE SET
    kind = excluded.kind, provenance = excluded.provenance, substation = excluded.substation,
    to_substation = excluded.to_substation, manufacturer = excluded.manufacturer,
    commissioned_on = excluded.commissioned_on, retired_on = excluded.retired_on,
    rated_mva = excluded.rated_mva, voltage_kv = excluded.voltage_kv,
    length_km = excluded.length_km, cooling = excluded.cooling, fluid = excluded.fluid
WHERE to_jsonb(d) - 'attributes' <> to_jsonb(excluded) - 'attributes';
