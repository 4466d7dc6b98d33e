"""The error that a user can act on."""


class GridhealthError(Exception):
    """Its message says what went wrong, where, and what to do. It is shown with no traceback."""
