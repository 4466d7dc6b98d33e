-- Gives the ids that were open. A record that is no longer in doubt changes its scores.
INSERT INTO touched (dataset, asset_id, from_day)
SELECT dataset, asset_id, min(observed_at)::date
FROM mart.doubted_record
WHERE alert_id = ANY (%(alert_ids)s) AND observed_at IS NOT NULL
GROUP BY dataset, asset_id;

UPDATE raw.alert SET dismissed_at = now()
WHERE alert_id IN (SELECT alert_id FROM mart.data_alert WHERE alert_id = ANY (%(alert_ids)s))
RETURNING alert_id
