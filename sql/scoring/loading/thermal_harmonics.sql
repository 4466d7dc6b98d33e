-- Each transformer's spectra from its stale day on, and the one in force when that day began.
SELECT stale.transformer_id, spectrum.*
FROM unnest(%(ids)s::text[], %(from_at)s::timestamptz[]) AS stale (transformer_id, from_at)
CROSS JOIN LATERAL (
    SELECT measured_at, harmonic_order, current_a
    FROM core.harmonics
    WHERE transformer_id = stale.transformer_id
        AND measured_at >= coalesce(
            (
                SELECT max(measured_at)
                FROM core.harmonics h
                WHERE transformer_id = stale.transformer_id
                    AND measured_at < stale.from_at
                    AND harmonic_order = 1
                    AND current_a <> 0
                    AND EXISTS (
                        SELECT FROM core.harmonics
                        WHERE (transformer_id, measured_at) = (h.transformer_id, h.measured_at) AND harmonic_order > 1
                    )
            ),
            stale.from_at
        )
    ORDER BY measured_at, harmonic_order
) AS spectrum
