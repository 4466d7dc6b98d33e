-- What other roles may do with the tables of these schemas, and with their columns.
SELECT format('%%I.%%I', nspname, relname) AS relation,
    privilege_type || coalesce(' (' || quote_ident(attname) || ')', '') AS privilege,
    CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role,
    is_grantable
FROM pg_class c
JOIN pg_namespace n ON n.oid = relnamespace
CROSS JOIN LATERAL (
    SELECT NULL AS attname, coalesce(relacl, acldefault('r', relowner)) AS list
    UNION ALL SELECT attname, attacl FROM pg_attribute WHERE attrelid = c.oid AND NOT attisdropped
) lists
CROSS JOIN aclexplode(list)
WHERE nspname = ANY (%(schemas)s) AND relkind IN ('r', 'v') AND pg_get_userbyid(grantee) <> current_user
