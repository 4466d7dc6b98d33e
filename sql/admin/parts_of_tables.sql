-- What goes without a word when a table is dropped.
SELECT format('%%I.%%I', nspname, relname) AS relation, kind, name::text
FROM (
    SELECT attrelid, 'column', attname FROM pg_attribute WHERE attnum > 0 AND NOT attisdropped
    UNION ALL SELECT indrelid, 'index', relname FROM pg_index JOIN pg_class ON oid = indexrelid
    UNION ALL SELECT tgrelid, 'trigger', tgname FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT polrelid, 'policy', polname FROM pg_policy
    UNION ALL SELECT oid, 'row security', 'enabled' FROM pg_class WHERE relrowsecurity
    UNION ALL SELECT oid, 'option', unnest(reloptions) FROM pg_class
    UNION ALL SELECT conrelid, 'constraint', conname FROM pg_constraint WHERE contype IN ('c', 'f', 'x')
    UNION ALL SELECT ev_class, 'rule', rulename FROM pg_rewrite WHERE rulename <> '_RETURN'
    UNION ALL SELECT attrelid, 'default of', attname FROM pg_attribute WHERE atthasdef AND NOT attisdropped
    UNION ALL SELECT stxrelid, 'statistics', stxname FROM pg_statistic_ext
    UNION ALL SELECT prrelid, 'place in the publication', pubname FROM pg_publication_rel JOIN pg_publication p ON p.oid = prpubid
) part (relation_id, kind, name)
JOIN pg_class c ON c.oid = relation_id AND relkind IN ('r', 'v')
JOIN pg_namespace n ON n.oid = relnamespace
WHERE nspname = ANY (%(schemas)s)
