SELECT {{ key[0] }} AS asset_id, batch_id FROM {{ table }} ORDER BY batch_id, source_row, 1
