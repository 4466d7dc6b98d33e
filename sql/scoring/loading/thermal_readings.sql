-- Each transformer's readings from its stale day on, and the few before that the rules for spikes
-- and gaps look back to. `place` is the index in the list of ids: shorter to send than the id.
SELECT stale.place::integer - 1 AS place, reading.*
FROM unnest(%(ids)s::text[], %(from_at)s::timestamptz[])
    WITH ORDINALITY AS stale (transformer_id, from_at, place)
CROSS JOIN LATERAL (
    SELECT least(min(measured_at), stale.from_at - %(look_back)s) AS since
    FROM (
        SELECT measured_at
        FROM core.loading
        WHERE transformer_id = stale.transformer_id
            AND measured_at < stale.from_at
            AND coalesce(load_pu, load_mva) IS NOT NULL
        ORDER BY measured_at DESC
        LIMIT %(look_back_loads)s
    ) AS last_loads
) AS context
CROSS JOIN LATERAL (
    SELECT measured_at, load_pu, load_mva, ambient_c, top_oil_c, fans_running, cooling_stage
    FROM core.loading
    WHERE transformer_id = stale.transformer_id AND measured_at >= context.since
    ORDER BY measured_at
) AS reading
