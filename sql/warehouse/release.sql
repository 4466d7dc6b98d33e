-- Takes a batch's waiting rows of some kinds out of quarantine, to be tried again.
DELETE FROM raw.quarantine
WHERE batch_id = %(batch_id)s AND kind = ANY (%(kinds)s) AND closed_by_batch_id IS NULL AND NOT dismissed
RETURNING position
