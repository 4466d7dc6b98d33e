SELECT dataset,
    count(*) FILTER (WHERE status = 'loaded') AS batches,
    to_char(max(loaded_at) FILTER (WHERE status = 'loaded'), 'YYYY-MM-DD HH24:MI') AS last_load,
    coalesce(sum(rows_loaded) FILTER (WHERE status = 'loaded'), 0) AS rows_loaded,
    (SELECT count(*) FROM mart.quarantine q WHERE q.dataset = b.dataset) AS in_quarantine
FROM raw.batch b
GROUP BY dataset
ORDER BY dataset
