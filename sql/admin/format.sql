-- From the catalogue, which a reader who sees only mart may read too.
SELECT has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT') AS is_readable,
    obj_description(c.oid, 'pg_class') AS noted
FROM pg_class c
JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE (n.nspname, c.relname) = ('work', 'alembic_version')
