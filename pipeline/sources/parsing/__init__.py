"""From the cells of mapped columns to typed values."""
