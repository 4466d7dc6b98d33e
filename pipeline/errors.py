"""The error that a user can act on."""


class GridhealthError(Exception):
    """A failure whose message says what went wrong, where, and what to do: shown with no traceback."""
