"""What only the whole fleet shows: a laboratory's shift, the usual gas, and sisters."""
