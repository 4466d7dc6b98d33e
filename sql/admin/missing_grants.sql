-- What this user lacks to keep a warehouse here, as advice.
WITH owner AS (
    SELECT relowner::regrole AS role
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE (nspname, relname) = ('work', 'alembic_version') AND NOT pg_has_role(relowner, 'USAGE')
), needed AS (
    SELECT CASE
        WHEN n.oid IS NULL AND NOT has_database_privilege(current_database(), 'CREATE')
            THEN format('CREATE SCHEMA %%I AUTHORIZATION %%I', name, current_user)
        WHEN NOT has_schema_privilege(n.oid, 'USAGE') OR NOT has_schema_privilege(n.oid, 'CREATE')
            THEN format('GRANT USAGE, CREATE ON SCHEMA %%I TO %%I', name, current_user)
    END AS statement
    FROM unnest(%(schemas)s) AS name
    LEFT JOIN pg_namespace n ON nspname = name
    UNION ALL
    SELECT format('GRANT TEMPORARY ON DATABASE %%I TO %%I', current_database(), current_user)
    WHERE NOT has_database_privilege(current_database(), 'TEMPORARY')
)
SELECT coalesce(
    (SELECT format('Connect as its owner, %%s. To read the results takes only USAGE on schema mart, and SELECT on all its tables', role) FROM owner),
    (SELECT 'Have an administrator run: ' || string_agg(statement, '; ') FROM needed),
    'Ask the database''s administrator for that right'
)
