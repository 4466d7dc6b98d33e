-- Each of some transformers' last spectrum before an instant, of those that have a fundamental and more.
SELECT transformer_id, measured_at, harmonic_order, current_a
FROM unnest(%(ids)s::text[]) AS asked (transformer_id)
CROSS JOIN LATERAL (
    SELECT max(measured_at) AS measured_at
    FROM core.harmonics h
    WHERE transformer_id = asked.transformer_id
        AND measured_at < %(end)s
        AND harmonic_order = 1
        AND current_a <> 0
        AND EXISTS (
            SELECT FROM core.harmonics
            WHERE (transformer_id, measured_at) = (h.transformer_id, h.measured_at) AND harmonic_order > 1
        )
) AS newest
JOIN core.harmonics USING (transformer_id, measured_at)
ORDER BY transformer_id, harmonic_order
