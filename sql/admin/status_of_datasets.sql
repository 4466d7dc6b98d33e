SELECT dataset,
    count(*) FILTER (WHERE status = 'loaded') AS batches,
    to_char(max(loaded_at) FILTER (WHERE status = 'loaded'), 'YYYY-MM-DD HH24:MI') AS last_load,
    coalesce(sum(rows_loaded) FILTER (WHERE status = 'loaded'), 0) AS rows_loaded,
    (
        SELECT coalesce(sum(coalesce(cardinality(run_positions), 1)), 0) FROM raw.quarantine q
        WHERE q.dataset = b.dataset AND closed_by_batch_id IS NULL AND NOT dismissed
    ) AS in_quarantine
FROM raw.batch b
GROUP BY dataset
ORDER BY dataset
