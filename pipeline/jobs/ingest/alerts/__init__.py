"""Raising, keeping and ending the alerts about loaded data."""
