"""Numbers. Each cell is read under both decimal marks; its column decides which reading holds."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.datasets.wording import key, keys
from pipeline.sources.cells import units
from pipeline.sources.cells.dates import is_date
from pipeline.sources.cells.words import is_missing, is_no_reading
from pipeline.sources.table import NO_TEXT, Cells, bytes_of, distinct, mask

_UNDETECTED = keys(
    "nd, bdl, bld, lod, loq, ld, lq, dl, mdl, not detected, non detect, below detection, "
    "não detectado, no detectado, no detectable, trace, traces, traços, trazas"
)
_NUMERAL = re.compile(
    r"(?P<below>(?:<=?|≤) ?)?(?:(?P<money>(?:R|US)?\$|[€£]) ?)?(?P<sign>[-+]?)"
    r"(?P<digits>[0-9.,](?:[0-9.,]|[ '’](?=[0-9]))*)(?P<power>[eE][-+]?[0-9]{1,3})? ?(?P<unit>.*)"
)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|(?!0+\D)\d{{1,3}}(?P<group>[{group} '’])\d{{3}}(?:(?P=group)\d{{3}})*)"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, group in (".,", ",.")
}
_OVER_RANGE = re.compile(r"^\s*(?:>=?|≥)\s*(?=\d)")
_BETWEEN_RATINGS = re.compile(r"(?<=[\dVvAa])(?: ?(?:Grd|GRD)?Y)? ?(?://?|[-–x]) ?(?=\d)")
# NFKC would turn 10² into 102 and ½ into 1⁄2, so only full-width forms and spaces are mapped.
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "−–\xa0\u202f\u2009", "--   "
)


class Numeral(NamedTuple):
    """One cell's reading under each mark: NaN where it has none."""

    point: float = math.nan
    comma: float = math.nan
    is_below: bool = False
    """Below detection: of the limit stated, or with NaN for a limit of none."""
    is_blank: bool = False
    unit: str | None = None


@dataclass(frozen=True)
class Numerals:
    """A column of `Numeral`."""

    readings: dict[str, np.ndarray]
    below: np.ndarray
    blank: np.ndarray
    units: np.ndarray | None


@lru_cache(maxsize=1 << 16)
def read_number(cell: str) -> Numeral:
    text = cell.translate(_PLAIN_FORMS)
    text = " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())
    found = _NUMERAL.fullmatch(text)
    if not found or not any(map(str.isdigit, found["digits"])):
        if is_missing(text) or is_no_reading(text):
            return Numeral(is_blank=True)
        return Numeral(is_below=key(text) in _UNDETECTED and ">" not in text)
    if found["unit"] and not units.is_unit(found["unit"]):
        return Numeral()
    point, comma = (_value(found, mark) for mark in ".,")
    is_below = bool(found["below"]) and not (math.isnan(point) and math.isnan(comma))
    return Numeral(point, comma, is_below, unit=found["unit"] or found["money"])


def read_amount(cell: str) -> Numeral:
    """Read a concentration. One over the instrument's range, such as ">2000", is at least that."""
    return read_number(_OVER_RANGE.sub("", cell))


def is_number(cell: str) -> bool:
    return not all(map(math.isnan, read_number(cell)[:2]))


def read_rating(cell: str) -> Numeral:
    """The highest of a nameplate's figures: "138/69/13.8" is 138, and "30/40/50 MVA" is 50."""
    parts = [read_number(part.strip()) for part in _BETWEEN_RATINGS.split(cell)]
    stated = {part.unit for part in parts} - {None}
    has_year = is_date(cell) and re.search(r"\d{4}", cell)
    if len(parts) == 1 or len(stated) > 1 or has_year or any(part.is_below for part in parts):
        return read_number(cell)
    point, comma = np.max([part[:2] for part in parts], axis=0).tolist()
    return Numeral(point, comma, unit=next(iter(stated), None))


def _value(found: re.Match[str], mark: str) -> float:
    shape = _DIGITS[mark].fullmatch(found["digits"])
    if not shape or (shape["group"] and found["power"]):
        return math.nan
    digits = found["digits"].replace(shape["group"] or " ", "").replace(mark, ".")
    value = float(found["sign"] + digits + (found["power"] or ""))
    return value if math.isfinite(value) else math.nan


def read_numbers(cells: Cells, read: Callable[[str], Numeral] = read_number) -> Numerals:
    text = cells.text
    point, comma = _simple_readings(text)
    below, blank = np.zeros(len(text), bool), mask(text.is_null())
    stated = None
    rest = np.flatnonzero(np.isnan(point) & np.isnan(comma) & ~blank)
    if len(rest):
        found, places = distinct(text.take(rest))
        fields = [np.array(field)[places] for field in zip(*map(read, found), strict=True)]
        point[rest], comma[rest], below[rest], blank[rest], units_found = fields
        if any(units_found):
            stated = np.full(len(text), None)
            stated[rest] = units_found
    return Numerals({".": point, ",": np.where(cells.typed, point, comma)}, below, blank, stated)


def _simple_readings(text: pa.StringArray) -> tuple[np.ndarray, np.ndarray]:
    """`read_number` in Arrow kernels, for the cells that are digits with one mark at most."""
    data = bytes_of(text)
    dotted = pc.replace_substring(text, ",", ".") if b"," in data else text
    values = None if data.translate(None, b"0123456789.,-") else _cast(dotted)
    if values is None:
        is_simple = pc.match_substring_regex(dotted, r"^-?[0-9]+(\.[0-9]+)?$")
        values = pc.if_else(is_simple, dotted, NO_TEXT).cast(pa.float64())
    plain = values.to_numpy(zero_copy_only=False)
    plain = np.where(np.isinf(plain), np.nan, plain)

    at = pc.find_substring(dotted, ".").fill_null(-1).to_numpy()
    decimals = pc.binary_length(dotted).fill_null(0).to_numpy() - at - 1
    could_group = (decimals == 3) & (at - (plain < 0) <= 3) & (np.abs(plain) >= 1)
    other = np.where(at < 0, plain, np.round(np.where(could_group, plain, np.nan) * 1000))
    if dotted is text:
        return plain, other
    has_comma = mask(pc.match_substring(text, ","))
    return np.where(has_comma, other, plain), np.where(has_comma, plain, other)


def _cast(text: pa.StringArray) -> pa.DoubleArray | None:
    try:
        return text.cast(pa.float64())
    except pa.ArrowInvalid:
        return None
