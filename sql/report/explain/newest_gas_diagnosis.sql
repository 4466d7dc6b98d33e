-- The main-tank sample that speaks for a transformer on a date: the newest whose fault gases and date
-- are not in doubt, a full one if any.
SELECT *
FROM mart.gas_diagnosis g
WHERE transformer_id = %(id)s AND day <= %(day)s AND compartment = 'main'
    AND NOT EXISTS (
        SELECT FROM mart.doubted_record d
        WHERE (d.dataset, d.asset_id, d.observed_at, d.compartment)
            = ('chromatography', g.transformer_id, g.sampled_at, g.compartment)
            AND coalesce(d.laboratory = coalesce(g.laboratory, ''), true)
            AND (d.kind = 'implausible_date' OR d.column_names ~ '(h2|ch4|c2h.)_ppm')
    )
ORDER BY c2h2_ppm IS NULL, day DESC, active_fault DESC, sampled_at DESC
LIMIT 1
