ALTER TABLE raw.batch ADD is_purged boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN raw.batch.is_purged IS 'It is older than history.keep_raw_days, so it can no longer be shown, replayed or rolled back';
CREATE OR REPLACE VIEW mart.load_quality AS
SELECT
    batch_id, dataset, source, origin, status, loaded_at,
    rows_read, rows_loaded, rows_unchanged, rows_rejected, rows_removed, error, rows_with_bad_cells, is_purged
FROM raw.batch;
CALL work.copy_comments('raw.batch', 'mart.load_quality');

ALTER TABLE raw.chunk ADD received_addresses bytea, ADD typed_addresses bytea, ADD refers_to bigint[];
COMMENT ON COLUMN raw.chunk.received_addresses IS 'Where each row is stored, if `received` leaves out those that came before';
COMMENT ON COLUMN raw.chunk.typed_addresses IS 'The same for `typed`';
COMMENT ON COLUMN raw.chunk.refers_to IS 'The batches that store those rows';

-- A row of raw.quarantine may stand for a run of rows that wait for one asset. It describes the first.
ALTER TABLE raw.quarantine
    ADD run_positions bigint[], ADD run_source_rows bigint[], ADD run_hashes bigint[], ADD run_days date[],
    ADD run_received text;
COMMENT ON COLUMN raw.quarantine.run_positions IS 'The positions of a run of rows that wait for one asset; NULL for a single row';
COMMENT ON COLUMN raw.quarantine.run_source_rows IS 'Their line or row numbers';
COMMENT ON COLUMN raw.quarantine.run_hashes IS 'Recognises them when they come again';
COMMENT ON COLUMN raw.quarantine.run_days IS 'The local dates among them';
COMMENT ON COLUMN raw.quarantine.run_received IS 'The rows as they came, a line of JSON each';
CREATE INDEX ON raw.quarantine (dataset) WHERE run_positions IS NOT NULL;

CREATE OR REPLACE VIEW mart.quarantine AS
SELECT batch_id, dataset, file, source_row, kind, reason, asset_id, received::text AS received
FROM raw.quarantine
WHERE closed_by_batch_id IS NULL AND NOT dismissed AND run_positions IS NULL
UNION ALL
SELECT batch_id, dataset, file, run.source_row, kind, reason, asset_id, run.received
FROM raw.quarantine,
    ROWS FROM (unnest(run_source_rows), string_to_table(run_received, E'\n')) AS run (source_row, received)
WHERE closed_by_batch_id IS NULL AND NOT dismissed AND run_positions IS NOT NULL;
