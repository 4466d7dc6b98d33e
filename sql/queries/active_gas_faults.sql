-- One row per transformer whose newest valid gas sample shows an active fault.
-- A sample with no acetylene, such as a hydrogen sensor's, cannot clear one.
SELECT t.transformer_id, newest.fault, newest.day
FROM core.transformers AS t
CROSS JOIN LATERAL (
    SELECT g.fault, g.day, g.active_fault
    FROM work.gas_diagnosis AS g
    WHERE g.transformer_id = t.transformer_id
        AND g.day <= %(as_of)s
        AND g.day >= (%(as_of)s::date - make_interval(months => %(valid_months)s))::date
        AND g.compartment = 'main'
        AND g.c2h2_ppm IS NOT NULL
    ORDER BY g.day DESC, g.active_fault DESC, g.sampled_at DESC, g.fault
    LIMIT 1
) AS newest
WHERE newest.active_fault
