UPDATE raw.batch
SET rows_loaded = rows_loaded + %(rows_loaded)s, rows_unchanged = rows_unchanged + %(rows_unchanged)s,
    rows_rejected = rows_rejected - %(rows_loaded)s - %(rows_unchanged)s,
    rows_with_bad_cells = rows_with_bad_cells + %(rows_with_bad_cells)s
WHERE batch_id = %(batch_id)s
