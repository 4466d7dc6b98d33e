SELECT batch_id, loaded_at, dataset, status || CASE WHEN is_purged AND status = 'loaded' THEN ' for good' ELSE '' END AS status,
    rows_read, rows_loaded, rows_unchanged, rows_rejected, origin
FROM raw.batch ORDER BY batch_id DESC LIMIT %(limit)s
