"""One batch, from its rows to core or quarantine."""
