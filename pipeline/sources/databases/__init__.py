"""The parts of reading a source database. `pipeline.sources.database` puts them together."""
