"""From core to mart, as of a date."""
