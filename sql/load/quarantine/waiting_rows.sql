-- The ids, and local dates, of the rows that wait for their asset.
SELECT DISTINCT q.batch_id, q.typed ->> %(asset)s AS given_id,
    unnest(coalesce(q.run_days, ARRAY[(q.typed ->> %(time)s)::timestamptz::date])) AS day
FROM raw.quarantine q
WHERE q.dataset = %(dataset)s AND q.kind = 'unknown_asset'
    AND q.closed_by_batch_id IS NULL AND NOT q.dismissed
