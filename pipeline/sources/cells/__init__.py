"""What the text of a cell means: a number, a unit, a date or a word."""
