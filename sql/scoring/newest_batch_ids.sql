-- Each dataset's newest loaded batch, as JSON.
SELECT coalesce(jsonb_object_agg(dataset, batch_id), '{}')::text
FROM (SELECT dataset, max(batch_id) AS batch_id FROM raw.batch WHERE status = 'loaded' GROUP BY 1) newest
