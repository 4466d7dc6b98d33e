-- The open alerts that name some transformers, or cover a record of theirs.
SELECT named.asset_id AS transformer_id, a.reason, a.reason_pt, a.reason_message
FROM (
    SELECT alert_id, asset_id FROM mart.doubted_record WHERE asset_id = ANY(%(ids)s)
    UNION
    SELECT alert_id, asset_id FROM mart.data_alert WHERE asset_id = ANY(%(ids)s)
) named
JOIN mart.data_alert a USING (alert_id)
ORDER BY alert_id DESC
