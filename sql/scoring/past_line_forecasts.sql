-- Each line's probability of a trip within some numbers of months, on some dates.
SELECT as_of, line_id AS asset_id, months, 1 - reliability AS probability
FROM mart.line_reliability_history
WHERE as_of = ANY (%(dates)s::date[]) AND model = 'forecast' AND months = ANY (%(months)s)
