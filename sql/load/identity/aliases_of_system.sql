SELECT system, alias, asset_id, valid_from, valid_to
FROM core.aliases
WHERE %(system)s IN ('', system)
