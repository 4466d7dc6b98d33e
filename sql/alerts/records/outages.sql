SELECT o.asset_id, o.started_at AS observed_at, o.batch_id, b.source, b.origin,
    extract(epoch FROM o.ended_at - o.started_at) / 60 AS minutes,
    o.kind IS NOT DISTINCT FROM 'planned' AS is_planned
FROM reviewed r
JOIN core.outages o ON o.asset_id = r.asset_id AND o.started_at >= r.since - interval '2 days'
JOIN raw.batch b USING (batch_id)
ORDER BY o.asset_id, o.started_at
