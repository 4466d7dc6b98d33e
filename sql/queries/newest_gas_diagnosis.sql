-- The main-tank sample that speaks for a transformer on a date: the newest, a full one if any.
SELECT *
FROM mart.gas_diagnosis
WHERE transformer_id = %(id)s AND day <= %(day)s AND compartment = 'main'
ORDER BY c2h2_ppm IS NULL, day DESC, active_fault DESC, sampled_at DESC
LIMIT 1
