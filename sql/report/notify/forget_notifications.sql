UPDATE work.notification SET is_sent = true WHERE NOT is_sent AND sent_to @> %(destinations)s;

DELETE FROM work.notification WHERE is_over AND is_sent;
