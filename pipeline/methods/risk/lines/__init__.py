"""Outage logs and line failures (Cordeiro, Prudente and Cristino, 2008, section 8)."""
