"""What a spreadsheet's number format adds to a cell: a unit, a "<", a scale or leading zeros."""

import operator
import re
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any

from pipeline.sources.cells.numbers import read_number
from pipeline.sources.table import ShownNumber

ERROR = "#ERROR"
NOT_CALCULATED = "#FORMULA with no stored value"
END_OF_DAY = "24:00"

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general|e[-+]0+)|.')
_CONDITION = re.compile(r"\[(<=|>=|<|>|=)(-?\d+(?:\.\d+)?)\]")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DIGIT = re.compile(r"[0#?@]|general|e[-+]0+", re.IGNORECASE)
_CURRENCY = re.compile(r"[A-Z]{0,2}[$€£]|S/\.?")
_THOUSANDS = ("k", "K", "M", "mil")
_ZONE = re.compile(r"(?:UTC|GMT)(?: ?[-+][\d:]+)?|Z")
_NAMED = {"Percent": "0%", "General Number": "0", "Fixed": "0", "Standard": "0", "Scientific": "0"}
_NAMED |= dict.fromkeys(("Currency", "Euro Currency", "Yes/No", "True/False", "On/Off"), "0")


@lru_cache(maxsize=1024)
def changes_a_value(code: str) -> bool:
    """Tell whether a cell of this format may say something else than the number that it holds."""
    if _is_date(code):
        return bool(_ZONE.search(_literal(_TOKEN.findall(code))))
    limits = [float(limit) for _, limit in _CONDITION.findall(code)]
    samples = [7, 0, -7, *(limit + step for limit in limits for step in (-1, 0, 1))]
    return any(as_shown(sample, code) != sample for sample in samples)


@lru_cache(maxsize=1024)
def is_time_of_day(code: str) -> bool:
    return _is_date(code) and not re.search("[dy]", _symbols(code), re.IGNORECASE)


def as_shown(value: Any, code: str | None) -> Any:
    """Return a cell as a person reads it, with all its digits: "0.45%", "750 kVA", "<2", "007"."""
    if code in (ERROR, NOT_CALCULATED, END_OF_DAY):
        return code
    if code and isinstance(value, datetime):
        zone = _ZONE.search(_literal(_TOKEN.findall(code)))
        return f"{value} {zone[0]}" if zone else value
    if not code or type(value) not in (int, float) or _is_date(code):
        return value
    tokens = _section(_NAMED.get(code, code), value)
    digits = [at for at, token in enumerate(tokens) if _DIGIT.fullmatch(token)]
    if not digits:  # Such as "ND" for zero. An accountant's dash is still a zero.
        return _literal(tokens) if _says_something(_literal(tokens)) else value
    before, after = tokens[: digits[0]], tokens[digits[-1] + 1 :]
    power = 2 * tokens.count("%") - 3 * after.count(",")
    number = "".join(tokens[digits[0] : digits[-1] + 1])
    width = len(number) if re.fullmatch("0+", number) else 0
    return _written(value, _literal(before), _literal(after), power, width)


def as_displayed(value: float, text: str) -> Any:
    """Do as `as_shown`, for a file that stores each cell's text in place of its format."""
    found = re.fullmatch(r"(\D*)(\d(?:[\d.,\s'’]*\d)?)([eE][-+]?\d+)?(\D*)", text)
    if not found:
        return text if _says_something(text) and not re.search(r"\d", text) else value
    before, digits, exponent, after = found.groups()
    width = len(digits) if re.fullmatch(r"0\d+", digits) else 0
    step = 10.0 ** -len(re.split(r"[.,]", digits)[-1]) if re.search("[.,]", digits) else 1
    shown = read_number(digits)[:2]
    steps = {0: 1, -3: step, -6: step}
    fitting = (p for p in steps if any(abs(abs(value) * 10**p - n) <= steps[p] for n in shown))
    return _written(value, before, after, 0 if exponent else next(fitting, 0), width)


def _written(value: float, before: str, after: str, power: int, width: int) -> Any:
    before, after = (text if _says_something(text) else "" for text in (before, after))
    if power < 0 and after.strip() in _THOUSANDS:
        power, after = 0, ""
    number = Decimal(repr(value)).scaleb(power).normalize()
    text = f"{number:f}".zfill(width if number == int(number) else 0)
    if not before and not after and text == f"{Decimal(repr(value)).normalize():f}":
        return value
    return ShownNumber(f"{before}{text}{after}".strip())


def _section(code: str, value: float) -> list[str]:
    """Choose the part of a format that shows this value: by its condition, or else by its sign."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    if not _CONDITION.search(code):
        at = 1 if value < 0 else 2 if value == 0 else 0
        return sections[at if at < len(sections) else 0]
    for tokens in sections:
        test = _CONDITION.search("".join(tokens))
        if not test or _COMPARE.get(test[1], operator.eq)(value, float(test[2])):
            return tokens
    return ["0"]


def _literal(tokens: list[str]) -> str:
    """Join the text that the tokens print, without colours, padding or the number's own marks."""
    printed = (t for t in tokens if t[0] not in "[_*,.")
    return "".join(token.strip('"').removeprefix("\\") for token in printed)


def _says_something(text: str) -> bool:
    return bool(re.search(r"[^\W_]|[<>≤≥%‰]", _CURRENCY.sub("", text)))


def _symbols(code: str) -> str:
    return "".join(token for token in _TOKEN.findall(code) if len(token) == 1)


@lru_cache(maxsize=1024)
def _is_date(code: str) -> bool:
    is_elapsed = "[h" in code.lower()
    return is_elapsed or bool(re.search(r"(?i)yy|dd|mmm|h:m|m:s|d/|/d", _symbols(code)))
