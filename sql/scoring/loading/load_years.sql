-- For each transformer in turn, its packed days of the year that ends on its last day.
SELECT (
    SELECT string_agg(hourly, '')
    FROM work.thermal_ageing
    WHERE transformer_id = asked.transformer_id AND day > last_day - %(days)s AND day <= last_day
) AS packed
FROM unnest(%(ids)s::text[], %(last_days)s::date[]) WITH ORDINALITY AS asked (transformer_id, last_day, place)
ORDER BY place
