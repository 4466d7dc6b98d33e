SELECT first_position, row_count, file, cut_row
FROM raw.chunk
JOIN raw.batch USING (batch_id)
WHERE batch_id = %(batch_id)s
ORDER BY first_position
