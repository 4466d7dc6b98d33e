SELECT count(*) FROM raw.alert
WHERE batch_id = %(batch_id)s AND kind IN ('held_column', 'held_removal') AND ended_at IS NULL
