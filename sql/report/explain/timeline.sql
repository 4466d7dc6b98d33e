-- A transformer's timeline up to a date, with one entry for a day's samples or tests of a kind.
SELECT * FROM (
    SELECT DISTINCT ON (day, kind, what, CASE WHEN kind NOT IN ('gas', 'oil', 'test', 'inspection') THEN t::text END) *
    FROM (
        SELECT *, CASE kind WHEN 'advice' THEN (occurred_at AT TIME ZONE 'UTC')::date ELSE occurred_at::date END AS day,
            CASE kind WHEN 'advice' THEN (until AT TIME ZONE 'UTC')::date ELSE until::date END AS last_day
        FROM mart.timeline
        WHERE transformer_id = %(id)s
    ) t
    WHERE day <= %(day)s
    ORDER BY day, kind, what, CASE WHEN kind NOT IN ('gas', 'oil', 'test', 'inspection') THEN t::text END, occurred_at DESC
) entries
ORDER BY day, kind = 'advice', occurred_at, kind = 'decision', kind, what
