"""Probability times consequence, for transformers, lines and breakers."""
