-- Notes the records in doubt, and from when each asset's records are to be judged.
-- A table that was just filled has no statistics, and the planner would then read and sort all of
-- an asset's rows to find its newest few.
SET LOCAL enable_bitmapscan = off;
DROP TABLE IF EXISTS pg_temp.doubted_before, pg_temp.reviewed;
CREATE TEMP TABLE doubted_before ON COMMIT DROP AS
SELECT d.*, a.batch_id, a.is_of_whole_batch
FROM mart.doubted_record d
JOIN raw.alert a USING (alert_id)
WHERE d.dataset = %(dataset)s;

CREATE TEMP TABLE reviewed ON COMMIT DROP AS
SELECT asset_id, min(since) AS since
FROM (
    SELECT asset_id, from_day::timestamptz AS since FROM touched WHERE dataset = %(dataset)s
    UNION ALL
    SELECT asset_id, observed_at FROM doubted_before
) assets
GROUP BY asset_id;
ANALYZE reviewed;

SELECT EXISTS (SELECT FROM reviewed) AS has_assets,
    ARRAY(SELECT DISTINCT alert_id FROM doubted_before) AS alert_ids,
    ARRAY(SELECT DISTINCT batch_id FROM doubted_before WHERE is_of_whole_batch) AS doubted_whole
