DROP TABLE IF EXISTS pg_temp.rejected;
CREATE TEMP TABLE rejected ON COMMIT DROP AS
SELECT position, file, source_row, kind, reason, received, typed, asset_id, fingerprint,
    run_positions, run_source_rows, run_hashes, run_days, run_received
FROM raw.quarantine
WITH NO DATA;
