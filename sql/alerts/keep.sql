-- Raises an alert, or opens it again. Its records are written anew after this.
WITH same AS (
    -- An alert keeps its number when its first record is corrected and the next one leads.
    SELECT alert_id FROM raw.alert a
    WHERE batch_id = %(batch_id)s AND (
        subject = md5(%(subject)s)
        OR (kind, asset_id, column_names, is_of_whole_batch, dismissed_at, ended_at)
            IS NOT DISTINCT FROM (%(kind)s, %(asset_id)s, %(column_names)s, false, NULL, NULL)
        AND EXISTS (
            SELECT FROM raw.doubted_record r
            WHERE r.alert_id = a.alert_id AND r.asset_id = %(first_asset_id)s
                AND coalesce(r.observed_at = %(first_at)s, true) AND coalesce(r.compartment = %(first_compartment)s, true)
        )
    )
    ORDER BY ended_at IS NULL DESC, subject = md5(%(subject)s) DESC
    LIMIT 1
), old AS (
    UPDATE raw.alert
    SET asset_id = %(asset_id)s, ended_at = NULL, ended_by_batch_id = NULL,
        reason = %(reason)s, reason_pt = %(reason_pt)s, reason_message = %(reason_message)s
    WHERE alert_id IN (SELECT alert_id FROM same)
    RETURNING alert_id
), forgotten AS (
    DELETE FROM raw.doubted_record WHERE alert_id IN (SELECT alert_id FROM old)
), new AS (
    INSERT INTO raw.alert (
        batch_id, dataset, subject, kind, asset_id, column_names, is_of_whole_batch, usual_rows,
        reason, reason_pt, reason_message
    )
    SELECT %(batch_id)s, %(dataset)s, md5(%(subject)s), %(kind)s, %(asset_id)s, %(column_names)s,
        %(is_of_whole_batch)s, %(usual_rows)s, %(reason)s, %(reason_pt)s, %(reason_message)s
    WHERE NOT EXISTS (SELECT FROM old)
    RETURNING alert_id
)
SELECT alert_id, false AS is_new FROM old UNION ALL SELECT alert_id, true FROM new
