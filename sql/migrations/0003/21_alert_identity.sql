-- An alert was known by its English sentence. It is now known by its kind, asset, columns and first
-- record, or by the rule that its delivery broke.
WITH renamed AS (
    SELECT a.alert_id, a.batch_id, a.dismissed_at, a.ended_at, md5(concat_ws('|',
        a.kind, CASE WHEN NOT a.is_of_whole_batch THEN a.asset_id END, a.column_names,
        CASE WHEN a.kind = 'expectation' THEN substring(a.reason FROM 'it breaks the rule "(.*)" \(') END,
        first.asset_id,
        CASE WHEN (a.dataset, a.kind) <> ('loading', 'wrong_scale') THEN floor(extract(epoch FROM first.observed_at))::bigint END,
        first.compartment
    )) AS subject
    FROM raw.alert a
    LEFT JOIN LATERAL (
        SELECT * FROM raw.doubted_record r
        WHERE r.alert_id = a.alert_id AND NOT a.is_of_whole_batch
        ORDER BY r.asset_id COLLATE "C", r.observed_at, r.compartment
        LIMIT 1
    ) first ON true
)
UPDATE raw.alert a
SET subject = chosen.subject
FROM (
    -- Of two wordings of one doubt, the one that stands takes the new name, else one that was dismissed.
    SELECT DISTINCT ON (batch_id, subject) alert_id, subject
    FROM renamed
    ORDER BY batch_id, subject, ended_at IS NOT NULL, dismissed_at IS NULL, alert_id DESC
) chosen
WHERE a.alert_id = chosen.alert_id;
