"""Finding what each source delivers, and loading it: files and queries."""
