"""What a standard says of one result."""
