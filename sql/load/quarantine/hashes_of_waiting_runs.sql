SELECT unnest(run_hashes) AS hash FROM raw.quarantine
WHERE dataset = %(dataset)s AND run_positions IS NOT NULL
