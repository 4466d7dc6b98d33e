WITH sent AS (UPDATE work.notification SET is_sent = true WHERE NOT is_sent RETURNING *)
SELECT * FROM sent ORDER BY notification_id
