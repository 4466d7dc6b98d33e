"""From the sources to core: discover, read, validate, merge, and replay."""
