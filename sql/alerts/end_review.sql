-- Scores rest on which records are in doubt, so each change of that counts as a change of the record.
INSERT INTO touched (dataset, asset_id, from_day)
SELECT %(dataset)s, asset_id, min(observed_at)::date
FROM (SELECT alert_id, asset_id, observed_at FROM doubted_before WHERE observed_at IS NOT NULL) old
FULL JOIN (
    SELECT alert_id, asset_id, observed_at FROM mart.doubted_record
    WHERE dataset = %(dataset)s AND observed_at IS NOT NULL
) new USING (alert_id, asset_id, observed_at)
WHERE old.alert_id IS NULL OR new.alert_id IS NULL
GROUP BY asset_id
