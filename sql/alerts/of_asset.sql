-- The open alerts that cover an asset's records, a column that its newer records lack, or its laboratory.
SELECT alert_id, reason, reason_pt, reason_message
FROM mart.data_alert a
WHERE asset_id = %(asset_id)s OR alert_id IN (SELECT alert_id FROM mart.doubted_record WHERE asset_id = %(asset_id)s)
    OR kind = 'missing_column' AND EXISTS (
        SELECT FROM core.chromatography WHERE transformer_id = %(asset_id)s AND batch_id >= a.batch_id AND a.dataset = 'chromatography'
        UNION ALL
        SELECT FROM core.oil_tests WHERE transformer_id = %(asset_id)s AND batch_id >= a.batch_id AND a.dataset = 'oil_tests'
        UNION ALL
        SELECT FROM core.loading WHERE transformer_id = %(asset_id)s AND batch_id >= a.batch_id AND a.dataset = 'loading'
    )
    OR kind = 'laboratory_shift' AND EXISTS (
        SELECT FROM raw.alert s, (
            SELECT laboratory, sampled_at FROM core.chromatography WHERE transformer_id = %(asset_id)s AND a.dataset = 'chromatography'
            UNION ALL
            SELECT laboratory, sampled_at FROM core.oil_tests WHERE transformer_id = %(asset_id)s AND a.dataset = 'oil_tests'
        ) samples
        WHERE s.alert_id = a.alert_id AND coalesce(samples.laboratory, '') = s.laboratory AND sampled_at >= s.since
    )
ORDER BY alert_id DESC
