"""A source as a table of text: what each format produces, before any cell has a meaning."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources import limits
from pipeline.sources.chunk import QUARANTINE_MARK, SOURCE_ROW

NO_TEXT = pa.scalar(None, pa.string())


class ShownNumber(str):
    """A spreadsheet's number with what its format adds, as text with a decimal point."""


_NUMBER_TYPES = (int, float, Decimal, ShownNumber)


@dataclass(frozen=True)
class Cells:
    """A run of one column."""

    raw: pa.StringArray
    typed: np.ndarray
    """Where the source held a number and not text: there the decimal mark is a point."""

    @classmethod
    def of_text(cls, raw: pa.StringArray) -> Self:
        return cls(raw, np.zeros(len(raw), bool))

    @classmethod
    def of_arrow(cls, values: pa.Array) -> Self:
        if pa.types.is_dictionary(values.type):
            values = values.dictionary_decode()
        kind = values.type
        if pa.types.is_timestamp(kind):
            raw = values.cast(pa.timestamp("us"), safe=False).cast(pa.string())
            raw = pc.replace_substring(raw, ".000000", "")
            return cls.of_text(pc.binary_join_element_wise(raw, "Z", "") if kind.tz else raw)
        if pa.types.is_floating(kind):
            return cls(_floats_as_text(values), np.ones(len(values), bool))
        if pa.types.is_integer(kind) or pa.types.is_decimal(kind):
            return cls(values.cast(pa.string()), np.ones(len(values), bool))
        try:
            raw = values.cast(pa.string())
        except pa.ArrowException:
            return cls.of_text(pa.array(map(as_text, values.to_pylist()), pa.string()))
        return cls.of_text(pc.replace_substring(raw, "\0", " ") if b"\0" in bytes_of(raw) else raw)

    @classmethod
    def of_values(cls, values: Sequence[Any]) -> Self:
        kinds = set(map(type, values)) - {type(None)}
        if kinds in ({str}, {int}, {float}):
            try:
                return cls.of_arrow(pa.array(values))
            except (OverflowError, UnicodeError, pa.ArrowException):
                pass  # A huge integer or half a character: taken one by one below.
        typed = np.fromiter((type(value) in _NUMBER_TYPES for value in values), bool, len(values))
        return cls(pa.array([as_text(value) for value in values], pa.string()), typed)

    def take(self, positions: np.ndarray) -> Self:
        return type(self)(self.raw.take(positions), self.typed[positions])

    def with_units(self, units: pa.StringArray) -> Self:
        """Write after each number its own unit, where it has one."""
        written = pc.binary_join_element_wise(self.text, units, " ")
        takes_unit = pc.and_(pc.match_substring_regex(self.text, r"\d$"), units.is_valid())
        return type(self)(pc.if_else(takes_unit, written, self.text), self.typed)

    @cached_property
    def text(self) -> pa.StringArray:
        """Trimmed, and null where blank."""
        text = self.raw
        # As signed bytes, white space and all that is not ASCII are at most 32.
        if np.frombuffer(bytes_of(text), np.int8).min(initial=127) <= 32:
            text = pc.utf8_trim_whitespace(text)
        lengths = pc.binary_length(text)
        if pc.min(lengths).as_py() == 0:
            text = pc.if_else(pc.equal(lengths, 0), NO_TEXT, text)
        return text


@dataclass(frozen=True)
class Block:
    """A run of a table's rows."""

    source_rows: np.ndarray
    columns: Sequence[Cells]
    faults: Mapping[int, str] = field(default_factory=dict)
    """Source row -> why its cells cannot be trusted to lie under their headers."""
    notices: tuple[str, ...] = ()
    fraction_read: float | None = None
    skipped: Counter[str] = field(default_factory=Counter)
    """What has been left out of it, such as "rows with no result", and how many."""
    notes: dict[int, str] = field(default_factory=dict)
    """Source row -> the text of a note that has been left out, such as "Note: all in ppb"."""

    @classmethod
    def of_rows(cls, source_rows: Iterable[int], rows: Iterable[Sequence[Any]]) -> Self:
        columns = [Cells.of_values(values) for values in zip(*rows, strict=True)]
        return cls(np.fromiter(source_rows, np.int64), columns)

    def __len__(self) -> int:
        return len(self.source_rows)

    @cached_property
    def faulty(self) -> np.ndarray:
        return np.isin(self.source_rows, list(self.faults))

    def take(self, positions: np.ndarray) -> Self:
        columns = [cells.take(positions) for cells in self.columns]
        return replace(self, source_rows=self.source_rows[positions], columns=columns)

    def first_distinct(self, at: int, most: int = 200) -> list[str]:
        """List a column's first distinct cells, in the rows that are whole."""
        if not len(self):
            return []
        text = self.columns[at].text.filter(~self.faulty) if self.faults else self.columns[at].text
        return list(text.unique().drop_null()[:most].to_pylist())

    def lone_cells(self) -> dict[int, str]:
        """Give by source row the words that stand alone in their row, as a heading does."""
        if len(self.columns) < 2 or sum(not c.text.null_count for c in self.columns) > 1:
            return {}
        alone = np.flatnonzero(sum(mask(c.text.is_valid()) for c in self.columns) == 1)
        cells = pc.coalesce(*(column.text.take(alone) for column in self.columns))
        is_word = mask(pc.match_substring_regex(cells, r"^\PN*\pL"))
        rows = self.source_rows[alone[is_word]].tolist()
        return dict(zip(rows, cells.filter(is_word).to_pylist(), strict=True))

    def as_rows(self) -> list[list[Any]]:
        """The cells as Python's values: text, or a number where the source held one."""
        columns = [
            [ShownNumber(cell) if cell and is_number else cell for cell, is_number in pairs]
            for pairs in (zip(c.raw.to_pylist(), c.typed, strict=True) for c in self.columns)
        ]
        return list(map(list, zip(*columns, strict=True)))


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    blocks: Callable[[], Iterator[Block]]
    """Reads the rows from the start, each time it is called."""
    row_word: str = "row"
    """What `source_row` counts, for messages."""
    units: Mapping[int, str] = field(default_factory=dict)
    """Position -> what a units row says of that column."""
    suggests_point: bool = True
    """The format is one in which programs write decimal points."""
    notices: tuple[str, ...] = ()
    watermark: int | None = None
    """The position of a query's watermark, which is in use though it may feed no column."""
    top: Sequence[Sequence[Any]] = ()
    """The first rows of a page made for people, with its titles and its header."""
    first_row: int = 0
    """Where in `top` the data start."""
    above: Sequence[Sequence[str]] = ()
    """The rows over the header: titles, captions and upper headers."""
    title: str = ""
    """The name of its sheet."""
    used: frozenset[int] = frozenset()
    """The positions of the columns that reshaping has obeyed, such as a filter's."""
    is_long: bool = False
    """Its reader has made it a line for each result, so it needs no turning and has no titles."""
    is_pivoted: bool = False
    """The rows were joined from several lines, or read from columns."""
    pivoted_by: dict[str, str] | None = None
    """Of a long table: the option `pivot` that says what was done."""

    def with_each_block(self, change: Callable[[Block], Block], used: Collection[int] = ()) -> Self:
        return replace(self, blocks=lambda: map(change, self.blocks()), used=self.used.union(used))

    def with_constants(self, cells: Mapping[str, str], notice: str) -> Self:
        """Add a column for each of these headers, so that a row keeps its meaning alone."""

        def extended(block: Block) -> Block:
            added = [Cells.of_text(pa.repeat(cell, len(block))) for cell in cells.values()]
            return replace(block, columns=[*block.columns, *added])

        headers, notices = [*self.headers, *cells], (*self.notices, notice)
        return replace(self.with_each_block(extended), headers=headers, notices=notices)

    @cached_property
    def first_block(self) -> Block:
        return next(filter(len, self.blocks()), Block(np.zeros(0, np.int64), []))

    @property
    def is_quarantine_export(self) -> bool:
        return QUARANTINE_MARK in self.names

    @cached_property
    def names(self) -> list[str]:
        """The headers made unique: a second "H2" is "H2 #2", and a blank one "column 5"."""
        taken = {SOURCE_ROW: None}
        for number, header in enumerate(self.headers, 1):
            name = first = " ".join((as_text(header) or "").split()) or f"column {number}"
            copy = 1
            while name in taken:
                copy += 1
                name = f"{first} #{copy}"
            taken[name] = None
        return list(taken)[1:]

    @cached_property
    def names_with_units(self) -> list[str]:
        """Each name with what a units row says of it, so that a row keeps its meaning alone."""
        return [
            name if (unit := self.units.get(at, "-")) == "-" else f"{name} ({unit})"
            for at, name in enumerate(self.names)
        ]


def as_text(value: Any) -> str | None:
    """A value of a workbook, a database or JSON, as the text that reads back the same."""
    match value:
        case None:
            return None
        case float():
            return repr(value).removesuffix(".0")
        case str():
            return value.replace("\0", " ").encode(errors="replace").decode()
        case bool():
            return str(value).lower()
        case datetime() if value.tzinfo and value.year in range(2, 9999):
            return value.astimezone(UTC).isoformat(" ")
        case date() | time():
            return str(value)
        case timedelta():
            return str(value).replace("1 day, 0:", "24:")
        case bytes() | memoryview():
            return as_text(bytes(value).decode(errors="backslashreplace"))
        case dict() | list():
            return as_text(json.dumps(value, default=str, ensure_ascii=False))
    return as_text(str(value))


def texts(row: Iterable[Any]) -> list[str]:
    return [(as_text(value) or "").strip() for value in row]


def _floats_as_text(values: pa.Array) -> pa.StringArray:
    """Arrow writes a long number with an exponent, which would spoil a serial number."""
    text = values.cast(pa.string())
    if b"e+" not in bytes_of(text):
        return text
    return pc.if_else(
        pc.match_substring(text, "e+"), pa.array(map(as_text, values.to_pylist()), text.type), text
    )


def bytes_of(text: pa.StringArray) -> bytes:
    """Every cell's bytes end to end, for a quick look at which characters a column holds."""
    _, offsets, data = text.buffers()
    if data is None or not len(text):
        return b""
    bounds = np.frombuffer(offsets, np.int32)
    return data[bounds[text.offset] : bounds[text.offset + len(text)]].to_pybytes()


def mask(flags: pa.BooleanArray) -> np.ndarray:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def distinct(text: pa.StringArray) -> tuple[list[str], np.ndarray]:
    """The distinct cells, of which the last is "" for blank, and each cell's place among them."""
    coded = text.dictionary_encode()
    found = coded.dictionary.to_pylist()
    return [*found, ""], coded.indices.fill_null(len(found)).to_numpy()


def batches(rows: Iterable[Any], columns: int) -> Iterator[list[Any]]:
    """Rows of Python objects in runs. They weigh ten times their text, so the runs are shorter."""
    remaining = iter(rows)
    while batch := list(islice(remaining, limits.rows_per_chunk(columns * 4))):
        yield batch


def quoted(text: object) -> str:
    """A user's text, short enough and safe for a message."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:61])
    return f'"{shown[:60]}..."' if len(shown) > 60 else f'"{shown}"'


def listed(texts: Iterable[object], most: int = 12) -> str:
    items = list(texts)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(quoted, items[:most])) + rest
