-- A case is the same one when its transformer becomes critical or ceases to be. What has eased is
-- news again if it then grows worse.
UPDATE work.notification n SET kind = e.kind, severity = least(n.severity, e.severity)
FROM unnest(%(kind)s::text[], %(subject)s::text[], %(detail)s::text[], %(severity)s::integer[]) AS e (kind, subject, detail, severity)
WHERE (e.subject, e.detail) = (n.subject, n.detail) AND NOT n.is_over
    AND n.kind IN ('unit_critical', 'unit_attention') AND e.kind IN ('unit_critical', 'unit_attention')
    AND (n.kind <> e.kind OR n.severity > e.severity);

-- End what is no longer true, or has grown worse and so is news again.
UPDATE work.notification n SET is_over = true
WHERE kind = ANY (%(kinds)s) AND subject = coalesce(%(only_subject)s, subject) AND NOT is_over
    AND NOT EXISTS (
        SELECT
        FROM unnest(
            %(kind)s::text[], %(subject)s::text[], %(detail)s::text[], %(severity)s::integer[]
        ) AS e (kind, subject, detail, severity)
        WHERE (e.kind, e.subject, e.detail) = (n.kind, n.subject, n.detail) AND e.severity <= n.severity
    );

INSERT INTO work.notification (kind, subject, detail, severity, message)
SELECT *
FROM unnest(
    %(kind)s::text[], %(subject)s::text[], %(detail)s::text[], %(severity)s::integer[], %(message)s::text[]
)
ON CONFLICT DO NOTHING;
