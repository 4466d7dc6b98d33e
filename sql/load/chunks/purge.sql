-- Deletes the rows of old batches, but for those that quarantine or a kept batch still needs.
-- Gives, for each dataset, the newest batch that has now become final.
WITH purged AS (
    UPDATE raw.batch b SET is_purged = true
    FROM (
        SELECT dataset, max(batch_id) AS batch_id FROM raw.batch
        WHERE loaded_at < now() - %(days)s * interval '1 day'
        GROUP BY dataset
    ) old
    WHERE b.dataset = old.dataset AND b.batch_id <= old.batch_id AND NOT b.is_purged
    RETURNING b.dataset, b.batch_id
), kept AS (
    SELECT batch_id FROM raw.batch WHERE NOT is_purged AND batch_id NOT IN (SELECT batch_id FROM purged)
    UNION
    SELECT batch_id FROM raw.quarantine WHERE closed_by_batch_id IS NULL AND NOT dismissed
), needed AS (
    SELECT batch_id FROM kept
    UNION
    SELECT unnest(refers_to) FROM raw.chunk JOIN kept USING (batch_id)
), deleted AS (
    DELETE FROM raw.chunk c WHERE NOT EXISTS (SELECT FROM needed WHERE batch_id = c.batch_id)
)
SELECT dataset, max(batch_id) AS batch_id FROM purged GROUP BY dataset ORDER BY dataset
