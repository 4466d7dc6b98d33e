SELECT batch_id, source, origin, rows_read, replaces_all, coalesce(profile, '{"filled": {}, "assets": []}') AS profile
FROM raw.batch
WHERE batch_id = ANY (%(batch_ids)s)
ORDER BY batch_id
