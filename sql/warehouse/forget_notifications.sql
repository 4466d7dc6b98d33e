DELETE FROM work.notification WHERE is_over
