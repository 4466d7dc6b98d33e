-- The tables, views, sequences, routines and types in these schemas, with the word that drops each of ours.
SELECT format('%%I.%%I', nspname, name) AS name, kind, is_relation
FROM (
    SELECT relnamespace AS namespace, relname AS name, CASE relkind WHEN 'r' THEN 'TABLE' WHEN 'v' THEN 'VIEW' END AS kind,
        relkind <> 'c' AS is_relation
    FROM pg_class
    WHERE relkind NOT IN ('i', 'I')
        AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = (pg_class.tableoid, pg_class.oid, 'i') AND relkind = 'S')
    UNION ALL
    SELECT pronamespace, proname, 'ROUTINE', false FROM pg_proc
    UNION ALL
    SELECT typnamespace, typname, NULL, false FROM pg_type WHERE typtype IN ('d', 'e', 'r')
) object
JOIN pg_namespace n ON n.oid = namespace
WHERE nspname = ANY (%(schemas)s)
ORDER BY 1
