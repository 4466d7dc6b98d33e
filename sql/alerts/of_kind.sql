SELECT alert_id FROM raw.alert WHERE kind = %(kind)s AND ended_at IS NULL
