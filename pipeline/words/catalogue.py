"""The languages: one file each in catalogues/, with the keys of en.toml."""

import re
import tomllib
from collections.abc import Iterator
from datetime import date
from functools import cache, lru_cache
from pathlib import Path
from string import Formatter
from typing import Any

from babel import Locale, UnknownLocaleError, numbers
from babel.dates import format_date

FOLDER = Path(__file__).with_name("catalogues")
ENGLISH = "en"
_PLURAL_FORMS = {"zero", "one", "two", "few", "many", "other"}

Entry = str | dict[str, str]
"""A template, or one for each plural form."""


def languages() -> list[str]:
    """List the codes of the languages that have a catalogue."""
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def known(language: str) -> str:
    """Return the code unchanged, or raise ValueError if it has no sound catalogue."""
    if language not in languages():
        raise ValueError(f'there is no language "{language}": use {" or ".join(languages())}')
    if language != ENGLISH:
        _check(language)
    return language


@cache
def _check(language: str) -> None:
    """Find a translation's mistakes before a night's run meets them."""
    key = ""
    try:
        for key, entry in entries(language).items():
            if key not in entries(ENGLISH):
                raise ValueError("the English catalogue has no such key")
            for form in [entry] if isinstance(entry, str) else entry.values():
                names = {name for _, name, _, _ in Formatter().parse(form) if name is not None}
                if strange := names - placeholders(key).keys():
                    raise ValueError(f"the English has no {{{min(strange)}}}")
        key = "format.locale"
        locale(language)
        key = "format.date"
        format_date(date.min, template(key, language), locale(language))
    except (ValueError, UnknownLocaleError, AttributeError, KeyError) as error:
        cause = "it is no CLDR pattern, such as dd/MM/yyyy" if key == "format.date" else error
        raise ValueError(
            f"the catalogue {language}.toml is wrong{key and f' at {key}'}: {cause}"
        ) from None


@cache
def entries(language: str) -> dict[str, Entry]:
    """Read a language's own entries, by dotted key."""
    return dict(_flatten(tomllib.loads((FOLDER / f"{language}.toml").read_text(encoding="utf-8"))))


def _flatten(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Entry]]:
    for name, value in table.items():
        if isinstance(value, dict) and not ("other" in value and value.keys() <= _PLURAL_FORMS):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


@cache
def placeholders(key: str) -> dict[str, str]:
    """Return the names that an entry fills in, each with its number format or ""."""
    entry = entries(ENGLISH)[key]
    text = entry if isinstance(entry, str) else "{count}" + "".join(entry.values())
    return {name: form or "" for _, name, form, _ in Formatter().parse(text) if name}


@lru_cache(maxsize=1 << 12)
def template(key: str, language: str, count: str | None = None) -> str:
    """Return a language's template, or else the English one, in the plural form for `count`."""
    author = language if key in entries(language) else ENGLISH
    entry = entries(author)[key]
    if isinstance(entry, dict):
        number = numbers.parse_decimal(count or "0", locale(language))
        # CLDR counts zero as singular in Portuguese and French, where reports write "0 linhas".
        entry = entry.get(locale(author).plural_form(number) if number else "zero", entry["other"])
    return re.sub(r"\{(\w+):[^}]*\}", r"{\1}", entry)


@cache
def locale(language: str) -> Locale:
    return Locale.parse(template("format.locale", language), sep="-")


@cache
def number_marks(language: str) -> dict[int, str]:
    """Return the table that turns English thousands and decimal marks into a language's."""
    own = locale(language)
    return {ord(","): numbers.get_group_symbol(own), ord("."): numbers.get_decimal_symbol(own)}
