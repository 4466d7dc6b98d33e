-- The user's own columns, as they stand now.
SELECT asset_id, name, value FROM work.attribute
