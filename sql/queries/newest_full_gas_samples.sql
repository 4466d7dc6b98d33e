-- Each transformer's newest valid main-tank sample in which acetylene was measured.
SELECT t.transformer_id, newest.*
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
