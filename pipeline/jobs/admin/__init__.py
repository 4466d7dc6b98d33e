"""Setting up and looking after a project."""
