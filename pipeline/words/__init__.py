"""A message is a catalogue's key and its arguments. It becomes text only when it is shown."""

import json
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import date
from enum import StrEnum
from functools import lru_cache
from typing import Any, NamedTuple

from babel.dates import format_date
from babel.lists import format_list

from pipeline.words import catalogue
from pipeline.words.catalogue import ENGLISH
from pipeline.words.codes import Action

# The keys that no catalogue holds. They are stored, so they are short and never change.
_BUILT_IN = tuple("#@.&+=^-")
_NUMBER, _DATE, _SENTENCES, _LIST, _JOINED, _VERBATIM, _CAPITALS, _WITHOUT = _BUILT_IN
_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class Message(tuple[Any, ...]):
    """A key, then each argument's name and value. A value is a message, or text kept as it is."""

    __slots__ = ()

    def text(self, language: str = ENGLISH) -> str:
        return _render(self, language)


class Advice(NamedTuple):
    action: Action
    why: Message


Said = Message | str | None
Value = Message | StrEnum | date | float | str


def say(template: str, /, **values: Value) -> Message:
    """Fill in a catalogue's entry. Values that it has no place for are left out."""
    parts: list[Message | str] = [template]
    for name, form in catalogue.placeholders(template).items():
        parts += name, _argument(values[name], form)
    return Message(parts)


def sentences(*texts: Message | None) -> Message:
    """Put one after another, each with a capital. None is left out."""
    parts: list[Any] = [_SENTENCES]
    for one in filter(None, texts):
        parts += one[1:] if one[0] == _SENTENCES else (one,)
    return Message(parts)


def listed(values: Iterable[Value]) -> Message:
    """List as in "a, b and c"."""
    return Message((_LIST, *map(_argument, values)))


def joined(values: Iterable[Value], separator: str = ", ") -> Message:
    """Join with the same separator in every language."""
    return Message((_JOINED, separator, *map(_argument, values)))


def capitals(message: Message) -> Message:
    return Message((_CAPITALS, message))


def without(message: Message, said: Message) -> Message:
    """Leave out of a message what another has already said."""
    return Message((_WITHOUT, message, said))


def word(code: str) -> Message:
    """Name a coded word by its stored value."""
    return say(f"code.{code}")


def name_of(column: str) -> Message:
    """Give a result its everyday name. A column that has none keeps its own."""
    key = f"name.{column.partition('_')[0]}"
    return say(key) if key in catalogue.entries(ENGLISH) else verbatim(column)


def figure(value: float, form: str = ",.0f") -> Message:
    """Round a number by one of Python's formats. Each language gives it its own marks."""
    return Message((_NUMBER, format(value, form)))


def verbatim(english: str, portuguese: str | None = None) -> Message:
    """Wrap text that has no key, such as a reason that an earlier release stored."""
    return Message((_VERBATIM, english, portuguese) if portuguese else (_VERBATIM, english))


def mart_columns(*, with_message: bool = True, **values: Said | Collection[Said]) -> dict[str, Any]:
    """Give each NAME with its NAME_pt, and `reason` also with its `reason_message`.

    A value is a message or a coded word, for one row, or a sequence of them, for a column.
    """
    columns: dict[str, Any] = {}
    for name, value in values.items():
        for suffix in ("", "_pt", "_message") if name == "reason" and with_message else ("", "_pt"):
            if value is None or isinstance(value, Message | str):
                columns[name + suffix] = _cell(value, suffix)
            else:
                columns[name + suffix] = [_cell(one, suffix) for one in value]
    return columns


def reason_of(row: Mapping[str, Any]) -> Message:
    """Read a row's reason. One from an earlier release may have only its text."""
    stored, portuguese = row.get("reason_message"), row.get("reason_pt")
    if isinstance(stored, str):
        with suppress(KeyError):
            return _restore(json.loads(stored))
    return verbatim(row["reason"], portuguese if isinstance(portuguese, str) else None)


def _cell(value: Said, suffix: str) -> str | None:
    if isinstance(value, Message):
        return _to_json(value) if suffix == "_message" else _render(value, suffix[1:] or ENGLISH)
    if isinstance(value, str):
        return catalogue.template(f"code.{value}", "pt") if suffix else str(value)
    return None


def _argument(value: Value, form: str = "") -> Message | str:
    if isinstance(value, (Message, str)):
        return word(value) if isinstance(value, StrEnum) else value
    if isinstance(value, date):
        return Message((_DATE, value.isoformat()))
    number = format(value, form or (".0f" if abs(value) >= 100 else ".3g"))
    return number if number.isdigit() else Message((_NUMBER, number))


def _restore(stored: list[Any]) -> Message:
    """Raise KeyError if the catalogue can no longer say it."""
    key, *parts = (_restore(part) if isinstance(part, list) else part for part in stored)
    if key not in _BUILT_IN and catalogue.placeholders(key).keys() - parts[::2]:
        raise KeyError(key)
    return Message((key, *parts))


@lru_cache(maxsize=1 << 15)  # A fleet repeats the same days, names and sentences.
def _render(message: Message, language: str) -> str:
    key, *parts = [_render(one, language) if type(one) is Message else one for one in message]
    if key not in _BUILT_IN:
        values = dict(zip(parts[::2], parts[1::2], strict=True))
        return catalogue.template(key, language, values.get("count")).format_map(values)
    if key == _NUMBER:
        return parts[0].translate(catalogue.number_marks(language))
    if key == _SENTENCES:
        return " ".join([part[:1].upper() + part[1:] for part in parts])
    if key == _JOINED:
        return parts[0].join(parts[1:])
    if key == _CAPITALS:
        return parts[0].upper()
    if key == _WITHOUT:
        return parts[0].replace(parts[1], "")
    if key == _VERBATIM:
        return parts[-1 if language == "pt" else 0]
    locale = catalogue.locale(language)
    if key == _LIST:
        # American English would put a comma before the "and".
        return format_list(parts, locale="en_GB" if locale.language == ENGLISH else locale)
    pattern = catalogue.template("format.date", language)
    return format_date(date.fromisoformat(parts[0][:10]), pattern, locale)
