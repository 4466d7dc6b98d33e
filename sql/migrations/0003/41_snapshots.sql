ALTER TABLE raw.batch
    ADD is_whole_truth boolean NOT NULL DEFAULT false,
    ADD vanished_assets text[] NOT NULL DEFAULT '{}';
COMMENT ON COLUMN raw.batch.is_whole_truth IS 'Its source has snapshots = true, so its blanks and its old values apply too';
COMMENT ON COLUMN raw.batch.vanished_assets IS 'The assets that it no longer lists, and that were kept for their records';
