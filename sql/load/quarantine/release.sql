-- Takes a batch's waiting rows of some kinds out of quarantine, to be tried again.
WITH released AS (
    DELETE FROM raw.quarantine
    WHERE batch_id = %(batch_id)s AND kind = ANY (%(kinds)s) AND closed_by_batch_id IS NULL AND NOT dismissed
    RETURNING coalesce(run_positions, ARRAY[position]) AS positions
)
SELECT unnest(positions) FROM released
