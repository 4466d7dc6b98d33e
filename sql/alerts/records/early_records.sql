-- The reviewed assets' records up to 1970, or from long before a transformer's service.
SELECT r.asset_id, c.*, coalesce(c.observed_at < service.start, false) AS is_before_service
FROM reviewed r
LEFT JOIN core.transformers t ON t.transformer_id = r.asset_id
CROSS JOIN LATERAL (
    -- One that is still to be commissioned may have been tested at any time.
    SELECT CASE WHEN t.commissioned_on < now() THEN t.commissioned_on::timestamptz - interval '{{ years }} years' END AS start
) service
CROSS JOIN LATERAL (
    SELECT {{ dataset.time }} AS observed_at, batch_id{{ ", compartment" if "compartment" in dataset.names }}
    FROM {{ table }}
    WHERE {{ dataset.asset }} = r.asset_id AND {{ dataset.time }} < greatest(service.start, '1970-01-03')
    ORDER BY {{ dataset.time }}
    LIMIT 100
) c
WHERE r.since < greatest(service.start, '1970-01-03')
ORDER BY r.asset_id, c.observed_at
