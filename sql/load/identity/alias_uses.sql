SELECT u.batch_id, u.given_id, u.day, u.asset_id
FROM raw.alias_use u
JOIN raw.batch b USING (batch_id)
WHERE b.dataset = %(dataset)s
