"""Reasons in English and Portuguese, from the one set of templates in wording.toml."""

import tomllib
from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import NamedTuple

from pipeline.methods.condition.structure import spoken
from pipeline.methods.vocabulary import Word

TEMPLATES = {
    f"{table}.{name}": pair
    for table, pairs in tomllib.loads(
        Path(__file__).with_name("wording.toml").read_text(encoding="utf-8")
    ).items()
    for name, pair in pairs.items()
}


class Text(NamedTuple):
    en: str
    pt: str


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
    return Text(*(" ".join(t[n][:1].upper() + t[n][1:] for t in said) for n in range(2)))


def listed(values: Iterable[Value]) -> Text:
    """As in "a, b and c"."""
    *first, last = map(_as_text, values)
    if not first:
        return last
    return say("word.and", first=Text(*map(", ".join, zip(*first, strict=True))), last=last)


def _as_text(value: Value) -> Text:
    if isinstance(value, Text):
        return value
    if isinstance(value, Word):
        return Text(spoken(value.value), value.pt)
    if isinstance(value, str):
        return Text(value, value)
    if isinstance(value, date):
        return Text(value.isoformat(), f"{value:%d/%m/%Y}")
    figure = f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return Text(figure, figure.replace(".", ","))
