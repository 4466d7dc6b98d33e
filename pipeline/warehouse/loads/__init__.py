"""What a load writes: batches, raw chunks, merges and quarantine."""
