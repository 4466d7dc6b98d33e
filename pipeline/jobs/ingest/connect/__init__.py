"""The connect job: from a file or a database to the sources of gridhealth.toml."""
