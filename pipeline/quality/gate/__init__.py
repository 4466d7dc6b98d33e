"""The Great Expectations gate between what was read and what is loaded."""
