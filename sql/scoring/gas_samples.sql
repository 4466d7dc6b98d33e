-- One row per gas sample of the stale transformers, back as far as a diagnosis remembers.
SELECT
    c.transformer_id, c.sampled_at, coalesce(c.compartment, 'main') AS compartment, c.laboratory,
    c.h2_ppm, c.ch4_ppm, c.c2h2_ppm, c.c2h4_ppm, c.c2h6_ppm, c.co_ppm, c.co2_ppm,
    c.o2_ppm, c.n2_ppm, c.below_detection,
    t.commissioned_on, v.fluid, v.has_tap_changer, v.tap_changer_type,
    (
        SELECT max(w.closed_at)
        FROM core.work_orders AS w
        WHERE w.transformer_id = c.transformer_id
            AND w.kind = 'oil_treatment'
            AND w.component IS DISTINCT FROM 'tap_changer'
            AND w.closed_at <= c.sampled_at
    ) AS treated_at
FROM unnest(%(ids)s::text[], %(from_days)s::date[]) AS stale (transformer_id, from_day)
JOIN core.transformers AS t USING (transformer_id)
JOIN core.chromatography AS c
    ON c.transformer_id = stale.transformer_id
    AND c.sampled_at >= stale.from_day - %(memory_days)s - 1
-- The version of the sample's day, or else the first.
CROSS JOIN LATERAL (
    SELECT * FROM core.transformers_versions
    WHERE transformer_id = c.transformer_id
    ORDER BY CASE WHEN valid_from <= c.sampled_at::date THEN valid_from END DESC NULLS LAST, valid_from NULLS FIRST
    LIMIT 1
) AS v
ORDER BY c.transformer_id, c.sampled_at, c.compartment, c.laboratory, c.record_id
