-- Waiting rows by reason. Reasons that differ only in their values count as one, shown by an example.
SELECT
    dataset, kind,
    count(*) AS rejected,
    (array_agg(reason ORDER BY batch_id DESC, source_row))[1] AS reason,
    (array_agg(file ORDER BY batch_id DESC, source_row))[1] AS file,
    (array_agg(source_row ORDER BY batch_id DESC, source_row))[1] AS source_row
FROM mart.quarantine
GROUP BY dataset, kind, regexp_replace(reason, '"[^"]*"|-?\m\d[\d.,:e+-]*', '', 'g')
ORDER BY rejected DESC, dataset, reason
