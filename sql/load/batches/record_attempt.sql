INSERT INTO work.source AS s (source, dataset, stale_after_days, last_success_at, error)
VALUES (%(source)s, %(dataset)s, %(stale_after_days)s, CASE WHEN %(error)s IS NULL THEN now() END, %(error)s)
ON CONFLICT (source) DO UPDATE SET
    dataset = excluded.dataset,
    stale_after_days = excluded.stale_after_days,
    last_attempt_at = now(),
    last_success_at = coalesce(excluded.last_success_at, s.last_success_at),
    error = excluded.error;
