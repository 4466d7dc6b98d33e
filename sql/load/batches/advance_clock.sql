-- A load's last act: says which days it affects. Aliases affect scores only through the rows they move.
WITH clock AS (
    UPDATE work.clock SET tick = tick + 1 WHERE EXISTS (SELECT FROM touched) RETURNING tick
), by_asset AS (
    INSERT INTO work.asset_change (tick, dataset, asset_id, from_day)
    SELECT tick, dataset, asset_id, min(from_day)
    FROM clock, touched
    WHERE asset_id IN (SELECT transformer_id FROM core.transformers)
    GROUP BY tick, dataset, asset_id
)
INSERT INTO work.change (tick, dataset, from_day)
SELECT tick, dataset, min(from_day)
FROM clock, touched
WHERE dataset <> 'aliases'
GROUP BY tick, dataset;
