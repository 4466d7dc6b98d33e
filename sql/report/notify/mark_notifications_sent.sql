WITH sent AS (
    UPDATE work.notification SET sent_to = array_append(sent_to, %(destination)s)
    WHERE NOT is_sent AND %(destination)s <> ALL (sent_to)
    RETURNING *
)
SELECT kind, subject, detail, severity, message, raised_at,
    -- The attributes of the assets that it is about.
    ARRAY(
        SELECT coalesce(attributes, '{}')
        FROM (
            SELECT subject AS asset_id WHERE sent.kind IN ('unit_critical', 'unit_attention')
            UNION
            SELECT asset_id FROM raw.doubted_record WHERE alert_id = CASE sent.kind WHEN 'data_alert' THEN detail END::bigint
        ) about
        LEFT JOIN mart.dim_asset USING (asset_id)
    ) AS assets
FROM sent
ORDER BY notification_id
