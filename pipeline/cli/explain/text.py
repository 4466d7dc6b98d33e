"""What the parts of `explain` share."""

from collections.abc import Iterator
from typing import Any

Lines = Iterator[tuple[str, str]]
"""A heading, and the text beside it."""


def shown(value: Any, form: str) -> str:
    return "unknown" if value is None else format(value, form)
