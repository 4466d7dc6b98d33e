-- End what is no longer true, or has grown worse and so is news again.
UPDATE work.notification n SET is_over = true
WHERE kind = %(kind)s AND subject = coalesce(%(subject)s, subject) AND NOT is_over
    AND NOT EXISTS (
        SELECT FROM unnest(%(subjects)s::text[], %(severities)s::integer[]) AS e (subject, severity)
        WHERE e.subject = n.subject AND e.severity <= n.severity
    );

INSERT INTO work.notification (kind, subject, severity, message)
SELECT %(kind)s, *
FROM unnest(%(subjects)s::text[], %(severities)s::integer[], %(messages)s::text[])
ON CONFLICT DO NOTHING;
