"""From a table's headers to our columns."""
