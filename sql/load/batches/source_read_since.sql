SELECT (to_jsonb(s) ->> %(column)s)::timestamptz >= %(since)s FROM work.source s WHERE source = %(name)s
