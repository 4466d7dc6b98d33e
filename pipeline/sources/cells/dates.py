"""Dates and times. Each cell is read day first and month first; its column decides which holds."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from pipeline.datasets.wording import fold
from pipeline.sources.cells.words import is_missing
from pipeline.sources.table import distinct, mask

SECOND = 1_000_000
_DAY = 86_400 * SECOND
_NONE = int(np.datetime64("NaT").astype(np.int64))
_EPOCH = date(1970, 1, 1)
_SERIAL_OF_EPOCH = 25_569
_CENTURY_PIVOT = 40  # Units of the 1940s are still in service.

_MONTH_NAMES = (
    "january janeiro enero",
    "february fevereiro febrero",
    "march marco marzo",
    "april abril",
    "may maio mayo",
    "june junho junio",
    "july julho julio",
    "august agosto",
    "september setembro septiembre setiembre sept",
    "october outubro octubre",
    "november novembro noviembre",
    "december dezembro diciembre",
)
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3])
}
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?,? |[a-z-]+\.?, (?=\d+ ))"
)
_OFFSET = r"(?:z|utc|gmt)? ?(?:(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?"
_CLOCK = re.compile(
    r"(?P<h>\d\d?)(?:(?:[:h](?P<m>[0-5]\d)|h)(?::(?P<s>[0-5]\d)(?:[.,](?P<fraction>\d+))?)?)?"
    rf"(?: ?(?:h|hs|min))? ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>{_OFFSET})",
    re.ASCII,
)
_CLOCK_START = re.compile(r"(?:t|_|,? (?:- |as |at |a las )?)(?=\d\d?(?:[:h]| ?[ap]\.? ?m\b))")
_COMPACT = re.compile(r"((?:19|20)\d{6})[t_ ]?(\d\d)(\d\d)(\d\d)?(z|[-+]\d{4})?", re.ASCII)


class Moment(NamedTuple):
    """One cell's clock reading in microseconds since 1970, under each order."""

    dmy: int = _NONE
    mdy: int = _NONE
    offset: int = _NONE
    """Ahead of UTC, if the cell says."""
    is_blank: bool = False


@dataclass(frozen=True)
class Moments:
    """A column of `Moment`, as NumPy times with NaT for none."""

    readings: dict[str, np.ndarray]
    offsets: np.ndarray
    blank: np.ndarray


def read_moments(text: pa.StringArray, *, is_day: bool, order_is_stated: bool) -> Moments:
    """A day may be a bare year or month, and is the day written whatever the offset."""
    for zone in (None,) if is_day else (None, "UTC"):
        try:
            # A cast that fails is slow, so it is tried on a few cells first.
            text.drop_null()[:8].cast(pa.timestamp("us", zone))
            times = text.cast(pa.timestamp("us", zone)).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            continue
        offsets = np.full(len(text), 0 if zone else _NONE).view("m8[us]")
        return Moments({"dmy": times, "mdy": times}, offsets, mask(text.is_null()))
    found, places = distinct(text)
    moments = np.array([read_moment(cell, is_day, order_is_stated) for cell in found], np.int64)
    dmy, mdy, offsets, blank = (field[places] for field in moments.T)
    readings = {"dmy": dmy.view("M8[us]"), "mdy": mdy.view("M8[us]")}
    return Moments(readings, offsets.view("m8[us]"), blank.astype(bool))


@lru_cache(maxsize=1 << 16)
def read_moment(cell: str, is_day: bool = False, order_is_stated: bool = False) -> Moment:
    text = " ".join(cell.lower().split()) if cell.isascii() else fold(cell.replace("º", ""))
    if not text[:1].isdigit() or text.startswith("00"):
        if is_missing(text):
            return Moment(is_blank=True)
        text = _WEEKDAY.sub("", text)
    if len(text) > 80 or not text.isascii():
        return Moment()
    if counted := _counted(text):
        return counted
    if compact := _COMPACT.fullmatch(text):
        text = "{} {}:{}:{}{}".format(*compact.groups()[:3], compact[4] or "00", compact[5] or "")
    day, *clock = _CLOCK_START.split(text, maxsplit=1)
    time, offset = _clock(clock[0]) if clock else (0, _NONE)
    if time == _NONE:
        return Moment()
    dmy, mdy = (
        _NONE if found is None else (found - _EPOCH).days * _DAY + time
        for found in _days(day, is_day, order_is_stated)
    )
    return Moment(dmy, mdy, offset)


def is_date(cell: str) -> bool:
    """Whether a cell is a date in either order, and no mere count."""
    moment = read_moment(cell, order_is_stated=True)
    return not _counted(cell) and (moment.dmy, moment.mdy) != (_NONE, _NONE)


def read_offset(text: str) -> timedelta | None:
    """The offset that "UTC", "GMT-3" or "+05:30" names."""
    found = re.fullmatch(_OFFSET, text.lower(), re.ASCII)
    if not found or not text or int(found["hours"] or 0) > 14:
        return None
    size = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    return -size if found["sign"] == "-" else size


def _counted(text: str) -> Moment | None:
    """A spreadsheet's serial (1927 to 2119), or Unix seconds or milliseconds (2001 to 2030)."""
    if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text):
        time = round((float(text.replace(",", ".")) - _SERIAL_OF_EPOCH) * 86_400) * SECOND
        return Moment(time, time)
    if unix := re.fullmatch(r"(1[0-8]\d{8})(?:(\d{3})|\.(\d{1,9}))?", text):
        time = int(unix[1]) * SECOND + _microseconds(unix[2] or unix[3])
        return Moment(time, time, 0)
    return None


@lru_cache(maxsize=1 << 17)
def _clock(text: str) -> tuple[int, int]:
    found = _CLOCK.fullmatch(text)
    if not found:
        return _NONE, _NONE
    hour = int(found["h"])
    if found["half"]:
        if hour > 12:
            return _NONE, _NONE
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    seconds = hour * 3600 + int(found["m"] or 0) * 60 + int(found["s"] or 0)
    time = seconds * SECOND + _microseconds(found["fraction"])
    offset = read_offset(found["zone"])
    if time > _DAY or (found["zone"] and offset is None):
        return _NONE, _NONE
    return time, _NONE if offset is None else offset // timedelta(microseconds=1)


def _microseconds(fraction: str | None) -> int:
    return int((fraction or "")[:6].ljust(6, "0"))


@lru_cache(maxsize=1 << 16)
def _days(text: str, may_be_partial: bool, order_is_stated: bool) -> tuple[date | None, ...]:
    """The day read day first, and month first."""
    if re.fullmatch(r"(19|20|99)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not re.fullmatch(r"[a-z\d][a-z\d ,./-]*", text):
        return None, None
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(del?|of)\b", " ", text)
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"^(\d{4})\.0$", r"\1", text))
    if may_be_partial and len(parts) in (1, 2):
        year, month = [*sorted(parts, key=lambda part: not _is_year(part)), "1"][:2]
        # 1.985 and 1985,5 are numbers, and no month.
        is_plausible = "1850" <= year < "2200" and not re.fullmatch(r"\d{4}[.,]0*[1-9]\d*", text)
        return (_day(year, month, "1") if _is_year(year) and is_plausible else None,) * 2
    if len(parts) != 3:
        return None, None
    first, second, third = parts
    if _is_year(first):
        return (_day(first, second, third),) * 2
    if first in _MONTHS:
        return (_day(third, first, second),) * 2
    if second in _MONTHS:
        return (_day(third, second, first),) * 2
    # 24-01-15 is as often year first, which no other cell could disprove.
    if len(third) == 2 and "-" in text and not order_is_stated:
        return None, None
    return _day(third, second, first), _day(third, first, second)


def _is_year(part: str) -> bool:
    return len(part) == 4 and part.isdigit()


def _day(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2 or (month not in _MONTHS and len(month) > 2):
        return None
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) < _CENTURY_PIVOT else 1900
        return date(century + int(year), _MONTHS.get(month) or int(month), int(day))
    except ValueError:
        return None
