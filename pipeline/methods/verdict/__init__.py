"""From the evidence to what should be done."""
