"""Messages and coded words, into the mart's columns and out again."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from pipeline.words.message import Message, verbatim, word

Said = Message | str | None


def mart_columns(**values: Said | Iterable[Said]) -> dict[str, Any]:
    """Give each NAME with its NAME_pt, and `reason` also with its `reason_message`.

    A value is a message or a coded word, for one row, or a sequence of them, for a column.
    """
    columns: dict[str, Any] = {}
    for name, value in values.items():
        names = [name, f"{name}_pt", *(["reason_message"] if name == "reason" else [])]
        if value is None or isinstance(value, Message | str):
            columns.update(zip(names, _cells(value), strict=False))
        else:
            rows = list(map(_cells, value))
            columns.update({own: [row[n] for row in rows] for n, own in enumerate(names)})
    return columns


@lru_cache(maxsize=1 << 14)
def _cells(value: Said) -> tuple[str | None, ...]:
    if isinstance(value, Message):
        return value.text(), value.text("pt"), value.to_json()
    if isinstance(value, str):
        return str(value), word(value).text("pt"), None
    return None, None, None


def reason_of(row: Mapping[str, Any]) -> Message:
    """Read a row's reason. One from an earlier release may have only its text."""
    stored, portuguese = row.get("reason_message"), row.get("reason_pt")
    if isinstance(stored, str):
        with suppress(KeyError):
            return Message.from_json(stored)
    return verbatim(row["reason"], portuguese if isinstance(portuguese, str) else None)
