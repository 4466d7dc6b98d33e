SELECT * FROM mart.data_alert ORDER BY is_held DESC, alert_id DESC
