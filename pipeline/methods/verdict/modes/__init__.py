"""One module for each kind of record. Each turns its records into results, and decides no more."""
