SELECT count(*) FROM mart.data_alert WHERE batch_id = %(batch_id)s
