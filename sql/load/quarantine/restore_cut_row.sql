-- A file's last row is taken back when a longer file shows that it was cut. If the batch of that
-- longer file is rolled back, and no other has gone as far, the row counts again.
UPDATE raw.batch SET cut_row = NULL
WHERE cut_row IS NOT NULL AND NOT is_purged
    AND batch_id = (
        SELECT max(batch_id) FROM raw.batch
        WHERE (dataset, origin, status) = (%(dataset)s, %(origin)s, 'loaded') AND batch_id < %(batch_id)s
    )
    AND NOT EXISTS (
        SELECT FROM raw.batch
        WHERE (dataset, origin, status) = (%(dataset)s, %(origin)s, 'loaded') AND batch_id > %(batch_id)s
            AND content_bytes >= %(content_bytes)s
    )
RETURNING batch_id
