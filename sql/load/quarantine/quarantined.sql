SELECT batch_id, dataset, file, source_row, kind, reason, received::json
FROM (
    SELECT * FROM mart.quarantine
    WHERE dataset = coalesce(%(dataset)s, dataset) AND batch_id = coalesce(%(batch_id)s, batch_id)
    ORDER BY batch_id, file, source_row, reason LIMIT %(limit)s
) listed
