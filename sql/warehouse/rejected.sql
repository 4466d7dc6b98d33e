DROP TABLE IF EXISTS pg_temp.rejected;
CREATE TEMP TABLE rejected ON COMMIT DROP AS
SELECT position, file, source_row, kind, reason, received, typed, asset_id, fingerprint
FROM raw.quarantine
WITH NO DATA;
