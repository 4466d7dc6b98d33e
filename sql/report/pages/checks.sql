-- The checks for Data Docs: each source's newest batch, and its newest that failed a check.
WITH checked AS (
    SELECT batch_id, sum(rows_failed) > 0 AS has_failures
    FROM mart.quality_check
    GROUP BY batch_id
), chosen AS (
    SELECT unnest(ARRAY[max(batch_id), max(batch_id) FILTER (WHERE has_failures)]) AS batch_id
    FROM checked
    JOIN mart.load_quality USING (batch_id)
    GROUP BY source, dataset
)
SELECT
    batch_id, b.dataset, b.origin, b.loaded_at,
    c.expectation, c.column_name, c.rows_checked, c.rows_failed
FROM mart.quality_check c
JOIN mart.load_quality b USING (batch_id)
WHERE batch_id IN (SELECT batch_id FROM chosen)
ORDER BY batch_id, c.column_name, c.expectation
