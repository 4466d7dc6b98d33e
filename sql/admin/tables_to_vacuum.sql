-- Failed loads, corrections and dates scored again leave dead rows, as temporary tables do in the catalogue.
SELECT relid::regclass::text
FROM pg_stat_all_tables
WHERE schemaname NOT LIKE 'pg%temp%' AND n_dead_tup > 500 + 0.05 * n_live_tup
