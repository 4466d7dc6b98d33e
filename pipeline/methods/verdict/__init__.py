"""The verdict: modes/ -> visits -> the evidence rule -> the rules table -> one verdict each."""
