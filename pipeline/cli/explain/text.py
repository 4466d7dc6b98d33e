"""What the parts of `explain` share."""

from collections.abc import Iterator
from typing import Any

from pipeline.words import Message, figure, say

Lines = Iterator[tuple[str, Message]]
"""A key of the catalogues' [explain.headings], and the message beside it."""


def shown(value: Any, form: str) -> Message:
    return say("code.unknown") if value is None else figure(value, form)
