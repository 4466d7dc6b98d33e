SELECT batch_id, dataset, file, source_row, kind, reason, received FROM raw.quarantine
WHERE closed_by_batch_id IS NULL AND NOT dismissed
    AND dataset = coalesce(%(dataset)s, dataset) AND batch_id = coalesce(%(batch_id)s, batch_id)
ORDER BY batch_id, position LIMIT %(limit)s
