-- A replay does not know whether the source was read by watermark, so that is kept.
UPDATE raw.batch SET profile = %(profile)s::jsonb || coalesce(profile - 'filled' - 'assets', '{}')
WHERE batch_id = %(batch_id)s
