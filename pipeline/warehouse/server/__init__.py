"""The embedded server, backups and roles."""
