"""A mapping's cells as typed values, with a reason for each cell that has none."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.datasets import Dataset, Kind
from pipeline.datasets.wording import fold
from pipeline.sources.cells import units, words
from pipeline.sources.cells.dates import Moments, read_moments
from pipeline.sources.cells.numbers import (
    Numerals,
    is_number,
    read_amount,
    read_number,
    read_numbers,
    read_rating,
)
from pipeline.sources.mapping.column_mapping import ANY_OTHER, ColumnMapping
from pipeline.sources.mapping.header_notes import PER_TEST
from pipeline.sources.parsing.conventions import DATE_ORDER, DECIMAL
from pipeline.sources.table import Cells, distinct, listed, quoted
from pipeline.words.protection import protection_event

BELOW_DETECTION = "below_detection"
# "ND" under any other unit, such as a breakdown voltage, is "not determined", and never zero.
_CONCENTRATIONS = ("ppm", "mg KOH/g")
_FIRST_INSTANT, _LAST_INSTANT = np.datetime64("1850", "us"), np.datetime64("2200", "us")
# A word that we do not know must not cost an outage or a work order its row.
_FALLBACKS = {
    ("outages", "cause"): "unknown",
    ("line_lifetimes", "cause"): "unknown",
    ("work_orders", "component"): "other",
    ("inspections", "component"): None,
    ("chromatography", "apparatus"): None,
    ("oil_tests", "apparatus"): None,
}
# These are often a phrase that holds the word, as "Fan motor" does.
_IN_PHRASES = (("outages", "cause"), ("line_lifetimes", "cause"), ("work_orders", "component"))
_NAMEPLATES = ("rated_mva", "hv_kv")


@dataclass
class Values:
    values: Any
    """An array of the column's dtype; of clock readings, for an instant."""
    problems: dict[int, str] = field(default_factory=dict)
    below: np.ndarray | None = None
    units: np.ndarray | None = None
    """The units written in the cells, of a number that is not yet converted."""
    offsets: np.ndarray | None = None
    strange_words: list[str] = field(default_factory=list)
    fallback: str | None = None
    """What the strange words were read as."""
    notice: str | None = None


class ColumnReader:
    """Reads one run of one mapping."""

    def __init__(
        self, dataset: Dataset, mapping: ColumnMapping, cells: Cells, order_is_stated: bool
    ) -> None:
        self._dataset, self._mapping, self._column = dataset, mapping, mapping.column
        self._order_is_stated = order_is_stated
        self.cells = cells

    @cached_property
    def _numerals(self) -> Numerals:
        read = read_amount if self._column.unit in _CONCENTRATIONS else read_number
        numerals = read_numbers(
            self.cells, read_rating if self._column.name in _NAMEPLATES else read
        )
        if self._column.kind is Kind.INTEGER:
            # In a count, "1,200" can only be 1200.
            point, comma = numerals.readings.values()
            fits_point, fits_comma = point == np.round(point), comma == np.round(comma)
            point[fits_comma & ~fits_point], comma[fits_point & ~fits_comma] = np.nan, np.nan
        return numerals

    @cached_property
    def _moments(self) -> Moments:
        is_day = self._column.kind is Kind.DATE
        return read_moments(self.cells.text, is_day=is_day, order_is_stated=self._order_is_stated)

    @property
    def readings(self) -> dict[str, np.ndarray]:
        """A number under each decimal mark, or a date under each order."""
        is_time = self._column.kind in (Kind.DATE, Kind.INSTANT)
        return self._moments.readings if is_time else self._numerals.readings

    def read(self, mark: str, order: str) -> Values:
        read = self._read(mark, order)
        other = self._mapping.replacements.get(ANY_OTHER)
        if other is None or not read.problems:
            return read
        unread = np.zeros(len(self.cells.raw), bool)
        unread[list(read.problems)] = True
        cells = Cells(pc.if_else(unread, other, self.cells.text), self.cells.typed | unread)
        reader = ColumnReader(self._dataset, self._mapping, cells, self._order_is_stated)
        return reader._read(mark, order)

    def _read(self, mark: str, order: str) -> Values:
        if self._column.kind in (Kind.NUMBER, Kind.INTEGER):
            return self._numbers(mark)
        if self._column.kind in (Kind.DATE, Kind.INSTANT):
            return self._times(order)
        if self._column.choices or self._column.kind is Kind.BOOLEAN:
            return self._codes()
        return self._text()

    def _refuse(self, read: Values, where: np.ndarray, cause: str) -> None:
        positions = np.flatnonzero(where)
        for at, cell in zip(positions, self.cells.text.take(positions).to_pylist(), strict=True):
            read.problems.setdefault(int(at), f"{self._column.name}: {quoted(cell)} {cause}")
        if isinstance(read.values, np.ndarray):
            read.values[positions] = None

    def _text(self) -> Values:
        found, places = distinct(self.cells.text)
        cleaned = list(map(words.clean_text, found))
        if (other := self._mapping.replacements.get(ANY_OTHER)) is not None:
            ours = set(map(fold, self._mapping.replacements.values()))
            cleaned = [c if c is None or fold(c) in ours else other or None for c in cleaned]
        read = Values(None)
        if self._column.name.endswith("_id") or self._column.name == "alias":
            cleaned = self._ids(read, cleaned, places)
        read.values = pd.array(pa.array(cleaned, pa.large_string()).take(places), dtype="str")
        return read

    def _ids(self, read: Values, given: list[str | None], places: np.ndarray) -> list[str | None]:
        """The distinct ids as they were before a spreadsheet had them; None for those it spoilt."""
        is_lost = [bool(cell and words.is_rounded_id(cell)) for cell in given]
        if any(is_lost):
            cause = "is an id that a spreadsheet has rounded; export the column as text"
            self._refuse(read, np.array(is_lost)[places], cause)
        ids = [cell and words.clean_id(cell) for cell in given]
        changes = [
            f"{quoted(old)} as {new}" for old, new in zip(given, ids, strict=True) if old != new
        ]
        if changes:
            read.notice = f"Read ids without a spreadsheet's marks: {', '.join(changes[:3])}."
        return [None if lost else cell for cell, lost in zip(ids, is_lost, strict=True)]

    def _codes(self) -> Values:
        found, places = distinct(self.cells.text)
        meanings = words.meanings(self._column)
        place = self._dataset.name, self._column.name
        meant = [meanings.get(words.word_key(cell)) for cell in found]
        if place in _IN_PHRASES and ANY_OTHER not in self._mapping.replacements:
            phrases = zip(found, meant, strict=True)
            meant = [m or words.group_of_phrase(cell, self._column) for cell, m in phrases]
        if place == ("events", "kind"):
            meant = [m or protection_event(cell) for cell, m in zip(found, meant, strict=True)]
        if self._column.name == "apparatus":
            meant = [m or words.apparatus_in(cell) for cell, m in zip(found, meant, strict=True)]
        strange = [m is None and not words.is_missing(c) for c, m in zip(found, meant, strict=True)]
        read = Values(None)
        if place in _FALLBACKS and ANY_OTHER not in self._mapping.replacements:
            read.strange_words = [cell for cell, odd in zip(found, strange, strict=True) if odd]
            if place == ("outages", "cause"):
                trips = [cell for cell in read.strange_words if protection_event(cell)]
                read.strange_words = [cell for cell in read.strange_words if cell not in trips]
                if trips:
                    read.notice = (
                        f"Of a transformer, these are a trip or an alarm: {listed(trips, 30)}."
                    )
            read.fallback = _FALLBACKS[place]
            meant = [read.fallback if odd else m for m, odd in zip(meant, strange, strict=True)]
        else:
            allowed = ", ".join(self._column.choices or ("yes", "no"))
            cause = f"is none of {allowed}; `values` (--values) can say which it means"
            self._refuse(read, np.array(strange)[places], cause)
        if self._column.kind is Kind.BOOLEAN:
            read.values = pd.array([m and m == "true" for m in meant], "boolean").take(places)
        else:
            read.values = pd.array(meant, "str").take(places)
        return read

    def _numbers(self, mark: str) -> Values:
        numerals, column = self._numerals, self._column
        read = Values(numerals.readings[mark].copy(), units=numerals.units)
        unread = np.isnan(read.values) & ~numerals.blank
        if unread.any():
            fits_other = ~np.isnan(numerals.readings["," if mark == "." else "."])
            self._refuse(read, unread & fits_other, f"is not a number {DECIMAL.answers[mark]}")
            self._refuse(read, unread & ~fits_other & ~numerals.below, "is not a number")
            if column.unit in _CONCENTRATIONS:
                read.values[unread & ~fits_other & numerals.below] = 0.0
        read.notice = self._number_notice(read)
        read.below = numerals.below & ~np.isnan(read.values)
        if BELOW_DETECTION not in self._dataset.by_name:
            self._refuse(read, read.below, "is a bound, and this column holds only readings")
        if column.name not in PER_TEST:
            self._convert(read)
        if column.kind is Kind.INTEGER:
            is_whole = (read.values == np.round(read.values)) & (np.abs(read.values) < 2**53)
            self._refuse(read, ~is_whole & ~np.isnan(read.values), "is not a whole number")
            read.values = pd.array(read.values, "Int64")
        return read

    def _number_notice(self, read: Values) -> str | None:
        text, label = self.cells.text, quoted(self._mapping.label)
        if self._column.name in _NAMEPLATES:
            cells = text.filter(~np.isnan(read.values)).unique().to_pylist()
            if several := [cell for cell in cells if not is_number(cell)]:
                return f"Took the highest figure in {label} of {listed(several, 3)}."
        if self._column.unit in _CONCENTRATIONS:
            over = pc.match_substring_regex(text, r"^\s*[>≥]").fill_null(False)
            if cells := text.filter(pc.and_(over, ~np.isnan(read.values))).unique().to_pylist():
                return f"In {label}, took {listed(cells, 3)} as that figure, which is its least."
        blanks = text.filter(self._numerals.blank).unique().drop_null().to_pylist()
        states = sorted(filter(words.is_no_reading, blanks))
        return f"In {label}, {listed(states)} means no reading." if states else None

    def _convert(self, read: Values) -> None:
        ours, written = units.unit_of(self._column), read.values
        usual = units.conversion(self._mapping.unit or "", ours) or units.SAME
        read.values = usual(written.copy())
        if read.units is None:
            return
        for unit in set(read.units) - {None}:
            where = read.units == unit
            if convert := units.conversion(unit, ours):
                read.values[where] = convert(written[where])
            else:
                self._refuse(read, where, "is in a unit that does not convert to this column's")

    def _times(self, order: str) -> Values:
        moments = self._moments
        read = Values(moments.readings[order].copy(), offsets=moments.offsets)
        if _looks_swapped(moments):
            read.notice = (
                f"In {quoted(self._mapping.label)}, the dates up to the 12th are written one way "
                "and the later ones another. A spreadsheet in another language may have swapped "
                "the day and month of the former: check them against their source."
            )
        unread = np.isnat(read.values) & ~moments.blank
        if unread.any():
            fits_other = ~np.isnat(moments.readings["mdy" if order == "dmy" else "dmy"])
            self._refuse(read, unread & fits_other, f"is not a date {DATE_ORDER.answers[order]}")
            if not self._order_is_stated:
                stated = read_moments(self.cells.text, is_day=False, order_is_stated=True).readings
                is_short = ~np.isnat(stated["dmy"]) | ~np.isnat(stated["mdy"])
                cause = "could start with its year; if not, set `date_order` (--date-order)"
                self._refuse(read, unread & is_short, cause)
            self._refuse(read, unread, "is not a date")
        if self._column.kind is Kind.DATE:
            read.values = read.values.astype("M8[D]").astype("M8[us]")
            self._refuse(read, read.values < _FIRST_INSTANT, "is before 1850")
            return read
        is_far = (read.values < _FIRST_INSTANT) | (read.values >= _LAST_INSTANT)
        self._refuse(read, is_far, "is not between 1850 and 2200")
        if self._mapping.offset is not None:
            stated_offset = np.timedelta64(self._mapping.offset, "us")
            read.offsets = np.where(np.isnat(moments.offsets), stated_offset, moments.offsets)
        return read


def _looks_swapped(moments: Moments) -> bool:
    """A spreadsheet makes dates of the cells that fit its own order, and leaves the rest text."""
    first, second = moments.readings.values()
    is_text = np.isnat(first) != np.isnat(second)
    if not is_text.any() or (~np.isnat(first) & ~np.isnat(second) & (first != second)).any():
        return False
    made = pd.DatetimeIndex(first[first == second])
    return bool((made.day <= 12).all() and (made.day != made.month).sum() >= 3)
