-- The main-tank sample that speaks for a transformer on a date: the newest that is not in doubt, a
-- full one if any.
SELECT *
FROM mart.gas_diagnosis g
WHERE transformer_id = %(id)s AND day <= %(day)s AND compartment = 'main'
    AND NOT EXISTS (
        SELECT FROM mart.doubted_record d
        WHERE (d.dataset, d.asset_id, d.observed_at, d.compartment)
            = ('chromatography', g.transformer_id, g.sampled_at, g.compartment)
            AND d.kind <> 'duplicate_record'
    )
ORDER BY c2h2_ppm IS NULL, day DESC, active_fault DESC, sampled_at DESC
LIMIT 1
