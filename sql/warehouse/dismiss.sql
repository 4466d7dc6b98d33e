UPDATE raw.quarantine SET dismissed = true
WHERE closed_by_batch_id IS NULL AND NOT dismissed
    AND dataset = coalesce(%(dataset)s, dataset) AND batch_id = coalesce(%(batch_id)s, batch_id)
