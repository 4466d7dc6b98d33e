"""The static HTML report, from mart tables alone."""
