"""Which work to do in which year, within the budget."""
