"""A message is a catalogue's key and its arguments. It becomes text only when it is shown."""

import json
from collections.abc import Iterable
from datetime import date
from enum import StrEnum
from functools import lru_cache
from typing import Any

from babel.dates import format_date
from babel.lists import format_list

from pipeline.words import catalogue
from pipeline.words.catalogue import ENGLISH

# The keys that no catalogue holds. They are stored, so they are short and never change.
_NUMBER, _DATE, _SENTENCES, _LIST, _JOINED, _VERBATIM = _BUILT_IN = tuple("#@.&+=")


class Message(tuple[Any, ...]):
    """A key, then each argument's name and value. A value is a message, or text kept as it is."""

    __slots__ = ()

    @property
    def key(self) -> str:
        return self[0]

    def text(self, language: str = ENGLISH) -> str:
        return _render(self, language)

    def to_json(self) -> str:
        return json.dumps(self, ensure_ascii=False, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "Message":
        """Read a stored message. Raise KeyError if the catalogue can no longer say it."""
        return _restore(json.loads(text))


Value = Message | StrEnum | date | float | str


def say(template: str, /, **values: Value) -> Message:
    """Fill in a catalogue's entry. Values that it has no place for are left out."""
    parts: list[Message | str] = [template]
    for name, form in catalogue.placeholders(template).items():
        parts += name, _argument(values[name], form)
    return Message(parts)


def sentences(*texts: Message | None) -> Message:
    """Put one after another, each with a capital. None is left out."""
    said = (one[1:] if one[0] == _SENTENCES else (one,) for one in texts if one)
    return Message((_SENTENCES, *(part for parts in said for part in parts)))


def listed(values: Iterable[Value]) -> Message:
    """List as in "a, b and c"."""
    return Message((_LIST, *map(_argument, values)))


def joined(values: Iterable[Value], separator: str = ", ") -> Message:
    """Join with the same separator in every language."""
    return Message((_JOINED, separator, *map(_argument, values)))


def word(code: str) -> Message:
    """Name a coded word by its stored value."""
    return say(f"code.{code}")


def name_of(column: str) -> Message:
    """Give a result its everyday name. A column that has none keeps its own."""
    key = f"name.{column.rpartition('_')[0]}"
    return say(key) if key in catalogue.entries(ENGLISH) else verbatim(column)


def figure(value: float, form: str = ",.0f") -> Message:
    """Round a number by one of Python's formats. Each language gives it its own marks."""
    return Message((_NUMBER, format(value, form)))


def verbatim(english: str, portuguese: str | None = None) -> Message:
    """Wrap text that has no key, such as a reason that an earlier release stored."""
    return Message((_VERBATIM, english, portuguese) if portuguese else (_VERBATIM, english))


def _argument(value: Value, form: str = "") -> Message | str:
    if isinstance(value, StrEnum):
        return word(value)
    if isinstance(value, Message | str):
        return value
    if isinstance(value, date):
        return Message((_DATE, value.isoformat()))
    number = figure(value, form or (".0f" if abs(value) >= 100 else ".3g"))
    return number[1] if number[1].isdigit() else number


def _restore(stored: list[Any]) -> Message:
    key, *parts = (_restore(part) if isinstance(part, list) else part for part in stored)
    if key not in _BUILT_IN and catalogue.placeholders(key).keys() - parts[::2]:
        raise KeyError(key)
    return Message((key, *parts))


@lru_cache(maxsize=1 << 15)  # A fleet repeats the same days, names and sentences.
def _render(message: Message, language: str) -> str:
    key, *parts = (part if isinstance(part, str) else _render(part, language) for part in message)
    if key not in _BUILT_IN:
        values = dict(zip(parts[::2], parts[1::2], strict=True))
        count = message[2 + 2 * list(values).index("count")] if "count" in values else ""
        count = count if isinstance(count, str) else count.text()
        return catalogue.template(key, language, count).format_map(values)
    if key == _NUMBER:
        return parts[0].translate(catalogue.number_marks(language))
    if key == _SENTENCES:
        return " ".join([part[:1].upper() + part[1:] for part in parts])
    if key == _JOINED:
        return parts[0].join(parts[1:])
    if key == _VERBATIM:
        return parts[-1 if language == "pt" else 0]
    locale = catalogue.locale(language)
    if key == _LIST:
        # American English would put a comma before the "and".
        return format_list(parts, locale="en_GB" if locale.language == ENGLISH else locale)
    pattern = catalogue.template("format.date", language)
    return format_date(date.fromisoformat(parts[0][:10]), pattern, locale)
