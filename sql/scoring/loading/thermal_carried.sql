-- Each transformer's last day before its stale one: the state from which the model goes on.
SELECT last_day.*
FROM unnest(%(ids)s::text[], %(from_day)s::date[]) AS stale (transformer_id, from_day)
CROSS JOIN LATERAL (
    SELECT *
    FROM work.thermal_ageing
    WHERE transformer_id = stale.transformer_id AND day < stale.from_day
    ORDER BY day DESC
    LIMIT 1
) AS last_day
