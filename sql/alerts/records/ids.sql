SELECT {{ dataset.key[0] }} AS asset_id, batch_id FROM core.{{ dataset.name }} ORDER BY batch_id, source_row, 1
