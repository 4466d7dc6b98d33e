-- Raises an alert, or opens it again. Its records are written anew after this.
WITH old AS (
    UPDATE raw.alert
    SET asset_id = %(asset_id)s, reason = %(en)s, reason_pt = %(pt)s, ended_at = NULL, ended_by_batch_id = NULL
    WHERE (batch_id, subject) = (%(batch_id)s, md5(%(subject)s))
    RETURNING alert_id
), forgotten AS (
    DELETE FROM raw.doubted_record WHERE alert_id IN (SELECT alert_id FROM old)
), new AS (
    INSERT INTO raw.alert (
        batch_id, dataset, subject, kind, asset_id, column_names, is_of_whole_batch, usual_rows, reason, reason_pt
    )
    SELECT %(batch_id)s, %(dataset)s, md5(%(subject)s), %(kind)s, %(asset_id)s, %(column_names)s,
        %(is_of_whole_batch)s, %(usual_rows)s, %(en)s, %(pt)s
    WHERE NOT EXISTS (SELECT FROM old)
    RETURNING alert_id
)
SELECT alert_id, false AS is_new FROM old UNION ALL SELECT alert_id, true FROM new
