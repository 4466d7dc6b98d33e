-- One row per gas or oil sample and open alert that covers it. `column_names` are the results in
-- doubt, and null where the doubt is of the whole sample.
SELECT d.dataset, d.asset_id AS transformer_id, d.observed_at AS sampled_at, d.compartment,
    CASE WHEN d.kind <> 'implausible_date' THEN d.column_names END AS column_names,
    d.kind, a.reason, a.reason_pt, a.reason_message
FROM mart.doubted_record d
JOIN mart.data_alert a USING (alert_id)
WHERE d.dataset IN ('chromatography', 'oil_tests')
ORDER BY d.asset_id, d.observed_at, d.alert_id
