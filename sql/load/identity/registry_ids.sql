SELECT 'transformers' AS dataset, transformer_id AS asset_id FROM core.transformers
UNION ALL SELECT 'lines', line_id FROM core.lines
UNION ALL SELECT 'network_components', component_id FROM core.network_components
