"""The condition of the oil, and the water in the paper."""
