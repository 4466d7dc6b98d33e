-- From mart alone, which cannot tell whose records lack a column that has stopped coming.
SELECT alert_id, reason, reason_pt, reason_message
FROM mart.data_alert
WHERE asset_id = %(asset_id)s OR alert_id IN (SELECT alert_id FROM mart.doubted_record WHERE asset_id = %(asset_id)s) OR kind = 'missing_column'
ORDER BY alert_id DESC
