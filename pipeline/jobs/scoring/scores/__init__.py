"""Each score's wiring: from a snapshot of the warehouse, through methods, to mart tables."""
