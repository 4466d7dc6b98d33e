-- The tables, views, sequences and routines in these schemas, with the word that drops each.
SELECT format('%%I.%%I', nspname, name) AS name, kind
FROM (
    SELECT relnamespace AS namespace, relname AS name, CASE relkind WHEN 'r' THEN 'TABLE' WHEN 'v' THEN 'VIEW' END AS kind
    FROM pg_class
    WHERE relkind NOT IN ('i', 'I')
        AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (pg_class.tableoid, pg_class.oid, 'i') AND relkind = 'S')
    UNION ALL
    SELECT pronamespace, proname, 'ROUTINE' FROM pg_proc
) object
JOIN pg_namespace n ON n.oid = namespace
WHERE nspname = ANY (%(schemas)s)
ORDER BY 1
