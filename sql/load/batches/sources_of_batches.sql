SELECT DISTINCT source FROM raw.batch WHERE batch_id = ANY (%(ids)s::bigint[]) ORDER BY 1
