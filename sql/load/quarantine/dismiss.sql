WITH dismissed AS (
    UPDATE raw.quarantine SET dismissed = true
    WHERE closed_by_batch_id IS NULL AND NOT dismissed
        AND dataset = coalesce(%(dataset)s, dataset) AND batch_id = coalesce(%(batch_id)s, batch_id)
    RETURNING coalesce(cardinality(run_positions), 1) AS size
)
SELECT coalesce(sum(size), 0) FROM dismissed
