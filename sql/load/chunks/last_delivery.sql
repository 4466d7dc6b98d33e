-- The batch that this one may repeat: its origin's last, or else its source's. One that is small,
-- or far larger than this one, is not worth reading.
SELECT batch_id
FROM (
    SELECT * FROM raw.batch
    WHERE (dataset, source, status) = (%(dataset)s, %(source)s, 'loaded') AND batch_id < %(batch_id)s AND rows_read > 0
    ORDER BY origin = %(origin)s DESC, batch_id DESC
    LIMIT 1
) last
WHERE rows_read >= 500 AND coalesce(content_bytes < 4 * %(content_bytes)s::bigint, true)
    AND NOT is_purged
