-- Other people's foreign keys that would change their rows when one of ours is deleted.
SELECT format('%%s of %%s', conname, conrelid::regclass)
FROM pg_constraint k
JOIN pg_class target ON target.oid = confrelid
JOIN pg_class own ON own.oid = conrelid
WHERE contype = 'f' AND confdeltype IN ('c', 'n', 'd')
    AND target.relnamespace::regnamespace::text = ANY (%(schemas)s)
    AND own.relnamespace::regnamespace::text <> ALL (%(schemas)s)
ORDER BY 1
