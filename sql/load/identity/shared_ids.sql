SELECT line_id FROM core.lines JOIN core.transformers ON transformer_id = line_id ORDER BY 1
