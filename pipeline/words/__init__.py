"""Reasons in English and Portuguese, from the templates in this folder's files."""

import tomllib
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import NamedTuple

from pipeline.words.codes import Action, Word, spoken

TEMPLATES = {
    f"{table}.{name}": pair
    for path in sorted(Path(__file__).parent.glob("*.toml"))
    for table, pairs in tomllib.loads(path.read_text(encoding="utf-8")).items()
    for name, pair in pairs.items()
}
_PORTUGUESE_MARKS = str.maketrans(",.", ".,")


class Text(NamedTuple):
    en: str
    pt: str


class Advice(NamedTuple):
    action: Action
    why: Text


Value = Text | Word | date | float | str


def say(template: str, **values: Value) -> Text:
    """Numbers, dates and coded words are written as each language writes them."""
    texts = {name: _as_text(value) for name, value in values.items()}
    en, pt = TEMPLATES[template]
    return Text(
        en.format_map({name: text.en for name, text in texts.items()}),
        pt.format_map({name: text.pt for name, text in texts.items()}),
    )


def sentences(*texts: Text | None) -> Text:
    """One after another, each with a capital. None is left out."""
    said = [text for text in texts if text]
    return Text(*(" ".join([t[n][:1].upper() + t[n][1:] for t in said]) for n in range(2)))


def listed(values: Iterable[Value]) -> Text:
    """As in "a, b and c"."""
    *first, last = map(_as_text, values)
    if not first:
        return last
    return say("word.and", first=Text(*map(", ".join, zip(*first, strict=True))), last=last)


def name_of(column: str) -> Text:
    """A result's everyday name. A column that has none keeps its own."""
    return Text(*TEMPLATES.get(f"name.{column.rpartition('_')[0]}", (column, column)))


def figure(value: float, form: str = ",.0f") -> Text:
    """A number in one of Python's formats, with each language's marks."""
    english = format(value, form)
    return Text(english, english.translate(_PORTUGUESE_MARKS))


def _as_text(value: Value) -> Text:
    if isinstance(value, Text):
        return value
    if isinstance(value, Word):
        return Text(spoken(value.value), value.pt)
    if isinstance(value, str):
        return Text(value, value)
    if isinstance(value, date):
        return Text(value.isoformat(), f"{value:%d/%m/%Y}")
    return figure(value, ".0f" if abs(value) >= 100 else ".3g")
