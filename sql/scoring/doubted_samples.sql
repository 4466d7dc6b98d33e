-- One row per gas or oil sample and open alert that doubts its values or its date. `column_names` are
-- the results in doubt, and null where the date is. A duplicate's values are not in doubt.
SELECT d.dataset, d.asset_id AS transformer_id, d.observed_at AS sampled_at, d.compartment, d.laboratory,
    CASE WHEN d.kind <> 'implausible_date' THEN d.column_names END AS column_names,
    a.reason, a.reason_pt, a.reason_message
FROM mart.doubted_record d
JOIN mart.data_alert a USING (alert_id)
WHERE d.dataset IN ('chromatography', 'oil_tests') AND d.kind <> 'duplicate_record'
ORDER BY d.asset_id, d.observed_at, d.alert_id
