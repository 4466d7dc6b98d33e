SELECT r.asset_id, r.observed_at
FROM raw.alert a
JOIN raw.doubted_record r USING (alert_id)
WHERE a.batch_id = %(batch_id)s AND a.kind = %(kind)s AND a.dismissed_at IS NOT NULL
