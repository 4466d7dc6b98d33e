-- The newest power flow that had the same inputs, if any did.
SELECT *
FROM mart.contingency_history
WHERE as_of = (SELECT max(as_of) FROM mart.contingency_history WHERE inputs_hash = %(inputs_hash)s)
