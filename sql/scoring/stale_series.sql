-- The first day to compute again for each transformer that needs it. A change to an undated
-- dataset, or to the settings, affects every day.
SELECT s.transformer_id,
    CASE WHEN s.parameters_hash IS DISTINCT FROM %(parameters_hash)s THEN '1900-01-01' ELSE c.from_day END AS from_day
FROM work.series_state s
CROSS JOIN LATERAL (
    SELECT min(CASE WHEN dataset = ANY (%(dated)s) THEN from_day ELSE '1900-01-01' END) AS from_day
    FROM work.asset_change
    WHERE asset_id = s.transformer_id AND dataset = ANY (%(inputs)s) AND tick > s.tick
) c
WHERE s.series = %(series)s AND s.transformer_id = ANY (%(transformer_ids)s)
    AND (c.from_day IS NOT NULL OR s.parameters_hash IS DISTINCT FROM %(parameters_hash)s)
ORDER BY s.transformer_id
