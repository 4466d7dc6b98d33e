SELECT * FROM mart.score_run ORDER BY as_of DESC LIMIT 1
