-- Touches a row only if the aliases differ from those that the dataset last followed.
INSERT INTO work.aliases_followed AS f (dataset, aliases_hash)
SELECT %(dataset)s, md5(coalesce(
    string_agg(jsonb_build_array(row_key, asset_id, valid_to)::text, '' ORDER BY row_key), ''
))
FROM core.aliases
ON CONFLICT (dataset) DO UPDATE SET aliases_hash = excluded.aliases_hash
WHERE f.aliases_hash <> excluded.aliases_hash;
