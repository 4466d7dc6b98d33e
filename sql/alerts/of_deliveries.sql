SELECT alert_id, batch_id, kind, column_names, usual_rows
FROM raw.alert
WHERE dataset = %(dataset)s AND batch_id < %(batch_id)s AND kind = ANY (%(kinds)s) AND ended_at IS NULL
