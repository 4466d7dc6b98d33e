"""Tags and headers that hold several facts, such as NORTH.T1.MVA or "Tap 3 H1-H2"."""

import re
from collections.abc import Iterator

QUANTITY = "quantity"
"""The field that names which of our columns a value belongs to."""

_FIELD = re.compile(r"\{(\w+)\}")
_PIECE = re.compile(r"(\{\w+\}|\*)")
_LONGEST_TEXT = 200

Fields = dict[str, str]


def field_names(pattern: str) -> list[str]:
    return _FIELD.findall(pattern)


def fill(template: str, fields: Fields) -> str:
    """The template with the fields' values. Other braces stay."""
    return _FIELD.sub(lambda found: fields.get(found[1], found[0]), template)


def splits(pattern: str, text: str) -> Iterator[Fields]:
    """Each way in which the text fits the pattern, those with short early fields first.

    `{name}` is a field and `*` is anything. Case does not count.

    >>> list(splits("{asset}_{quantity}", "T1_OIL_TEMP"))
    [{'asset': 'T1', 'quantity': 'OIL_TEMP'}, {'asset': 'T1_OIL', 'quantity': 'TEMP'}]
    """
    if len(text) <= _LONGEST_TEXT:
        yield from _splits(_PIECE.split(pattern), text)


def _splits(pieces: list[str], text: str) -> Iterator[Fields]:
    """`pieces` alternates fixed text with fields, and starts and ends with fixed text."""
    fixed, *rest = pieces
    if text[: len(fixed)].lower() != fixed.lower():
        return
    text = text[len(fixed) :]
    if not rest:
        if not text:
            yield {}
        return
    field, *rest = rest
    for end in range(len(text) + 1):
        value = text[:end].strip()
        if field == "*":
            yield from _splits(rest, text[end:])
        elif value:
            yield from ({field[1:-1]: value} | later for later in _splits(rest, text[end:]))
