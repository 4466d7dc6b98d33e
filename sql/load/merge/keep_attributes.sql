-- Notes the values that differ from those before this batch. A blank clears only its own source's.
WITH kept AS (
    INSERT INTO work.attribute_change (asset_id, name, batch_id, value)
    SELECT asset_id, name, %(batch_id)s, given.value
    FROM unnest(%(asset_id)s::text[], %(name)s::text[], %(value)s::text[]) AS given (asset_id, name, value)
    LEFT JOIN LATERAL (
        SELECT value, source FROM work.attribute_change c JOIN raw.batch USING (batch_id)
        WHERE (c.asset_id, c.name) = (given.asset_id, given.name) AND batch_id <= %(batch_id)s
        ORDER BY batch_id DESC LIMIT 1
    ) before ON true
    WHERE CASE WHEN given.value IS NULL
        THEN before.value IS NOT NULL AND (before.source = %(source)s OR %(forced)s OR %(is_whole_truth)s)
        ELSE (given.value, %(source)s) IS DISTINCT FROM (before.value, before.source) END
    ON CONFLICT (asset_id, name, batch_id) DO UPDATE SET value = excluded.value
    RETURNING asset_id
)
-- The lifetime is fitted by them, and they have no past.
INSERT INTO touched (dataset, asset_id, from_day)
SELECT 'attributes', NULL, '1900-01-01' FROM kept HAVING count(*) > 0
