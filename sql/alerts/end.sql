UPDATE raw.alert SET ended_at = now(), ended_by_batch_id = %(by_batch_id)s
WHERE alert_id = ANY (%(alert_ids)s::bigint[])
