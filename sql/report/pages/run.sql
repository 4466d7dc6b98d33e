-- The newest scoring run, and the date scored before it.
SELECT
    r.as_of,
    r.scored_at,
    r.version,
    (r.parameters::json #>> '{life,regulatory_life_years}')::float8 AS regulatory_life_years,
    (SELECT max(as_of) FROM mart.score_run WHERE as_of < r.as_of) AS previous_as_of,
    r.as_of IN (SELECT as_of FROM mart.outdated_score) AS is_outdated
FROM mart.score_run r
ORDER BY r.as_of DESC
LIMIT 1
