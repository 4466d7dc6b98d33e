"""Health index, remaining life and money (Silva, 2019)."""
