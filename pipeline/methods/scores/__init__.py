"""The papers' scores, CNAIM and lifetimes."""
