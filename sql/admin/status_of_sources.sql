SELECT configured.source, configured.dataset, coalesce(s.state, 'never read') AS state,
    to_char(s.last_success_at, 'YYYY-MM-DD HH24:MI') AS last_read,
    to_char(s.last_new_rows_at, 'YYYY-MM-DD HH24:MI') AS last_new_rows,
    s.error
FROM unnest(%(names)s::text[], %(datasets)s::text[]) WITH ORDINALITY AS configured (source, dataset, place)
LEFT JOIN mart.source_status s USING (source)
ORDER BY place
