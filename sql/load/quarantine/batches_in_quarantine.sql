SELECT DISTINCT batch_id FROM mart.quarantine WHERE batch_id = coalesce(%(batch_id)s, batch_id)
