-- One row per transformer whose newest valid gas sample shows an active fault, or partial discharge
-- or a fault of 300-700 °C that is still making gas at IEEE status 3.
-- A sample with no acetylene, such as a hydrogen sensor's, cannot clear one.
SELECT t.transformer_id, newest.fault, newest.active_fault, newest.day
FROM core.transformers AS t
CROSS JOIN LATERAL (
    SELECT g.day, g.fault, g.active_fault, g.ieee_status, g.rising_gases
    FROM work.gas_diagnosis AS g
    WHERE g.transformer_id = t.transformer_id
        AND g.day <= %(as_of)s
        AND g.day >= (%(as_of)s::date - make_interval(months => %(valid_months)s))::date
        AND g.compartment = 'main'
        AND g.c2h2_ppm IS NOT NULL
    ORDER BY g.day DESC, g.active_fault DESC, g.sampled_at DESC, g.fault
    LIMIT 1
) AS newest
WHERE newest.active_fault OR (
    newest.fault IN ('PD', 'T2')
    AND newest.ieee_status = 3
    AND string_to_array(newest.rising_gases, ' ') && '{h2,ch4,c2h4,c2h6}'
)
