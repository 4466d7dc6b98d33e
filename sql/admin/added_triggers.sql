-- The triggers on these schemas' tables that call a routine from outside them.
SELECT format('trigger %%I of %%s', tgname, tgrelid::regclass)
FROM pg_trigger t
JOIN pg_class c ON c.oid = tgrelid
JOIN pg_proc p ON p.oid = tgfoid
WHERE NOT tgisinternal AND relnamespace::regnamespace::text = ANY (%(schemas)s)
    AND pronamespace::regnamespace::text <> ALL (%(schemas)s)
ORDER BY 1
