"""Files and databases, read into typed frames."""
