-- A use that an earlier batch with the same rows has noted is enough, since a replay starts there.
INSERT INTO raw.alias_use (batch_id, given_id, day, asset_id)
SELECT %(batch_id)s, * FROM (
    SELECT given_id, day, asset_id FROM alias_used
    EXCEPT
    SELECT given_id, day, asset_id
    FROM raw.alias_use
    JOIN raw.batch USING (batch_id)
    WHERE system = %(system)s AND batch_id IN (SELECT unnest(refers_to) FROM raw.chunk WHERE batch_id = %(batch_id)s)
) new;
DROP TABLE alias_used;
