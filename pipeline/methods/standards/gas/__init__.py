"""Dissolved gas diagnosis."""
