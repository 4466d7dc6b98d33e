"""Thermal ageing from load and ambient temperature."""
