-- An origin's newest batch, if it failed with this error.
SELECT batch_id FROM (
    SELECT * FROM raw.batch WHERE dataset = %(dataset)s AND origin = %(origin)s ORDER BY batch_id DESC LIMIT 1
) newest WHERE error = %(error)s
