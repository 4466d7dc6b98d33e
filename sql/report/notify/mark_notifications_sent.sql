WITH sent AS (
    UPDATE work.notification SET sent_to = array_append(sent_to, %(destination)s)
    WHERE NOT is_sent AND %(destination)s <> ALL (sent_to)
    RETURNING *
)
SELECT kind, subject, detail, severity, message, raised_at FROM sent ORDER BY notification_id
