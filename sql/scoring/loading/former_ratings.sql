-- Each transformer's earlier ratings, with the day after the last of each, newest first.
SELECT transformer_id, rated_mva, until
FROM (
    SELECT *, lead(valid_from) OVER (PARTITION BY transformer_id ORDER BY valid_from NULLS FIRST) AS until
    FROM core.transformers_versions
) versions
WHERE until <= %(as_of)s AND rated_mva > 0
ORDER BY until DESC
