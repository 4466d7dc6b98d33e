"""The reliability network (Dias, 2019)."""
