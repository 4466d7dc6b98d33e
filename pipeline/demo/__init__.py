"""The demo project: published cases and a synthetic fleet."""
