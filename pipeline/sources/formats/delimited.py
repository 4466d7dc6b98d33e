"""CSV and its kin. Arrow reads a run of well-formed lines; Python takes apart a run that is not."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.formats.text import TextFile
from pipeline.sources.mapping import layout
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.table import Block, Cells, Table

SEPARATORS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class _Record:
    start: int
    end: int
    """The record is lines[start:end]."""
    cells: list[str]
    is_unclosed: bool = False


@dataclass(frozen=True)
class _Shape:
    separator: str
    columns: int
    widths: frozenset[int]
    """How many cells a sound row may have: separators at a line's end make it more than one."""
    usual_width: int


class _Lines:
    """A text file as runs of whole lines, in UTF-8."""

    def __init__(self, file: TextFile) -> None:
        self._pieces = (piece.encode(errors="replace") for piece in file.pieces())
        self._rest = b""
        self.taken = 0
        self.is_cut_off = False

    def take(self, count: int) -> bytes:
        parts, lines, size = [self._rest], self._rest.count(b"\n"), len(self._rest)
        unended = size - self._rest.rfind(b"\n") - 1
        while lines < count and size < limits.CHUNK_BYTES:
            piece = next(self._pieces, None)
            if piece is None:
                parts.append(b"\n" if unended else b"")
                self.is_cut_off |= bool(unended)
                break
            if unended + len(piece.partition(b"\n")[0]) > limits.LINE_BYTES:
                raise GridhealthError(
                    f"line {self.taken + lines + 1} is longer than the limit of "
                    f"{limits.LINE_BYTES:,} bytes. Check that the file is a table."
                )
            parts.append(piece)
            lines, size = lines + int(np.count_nonzero(_is_line_end(piece))), size + len(piece)
            last = piece.rfind(b"\n")
            unended = unended + len(piece) if last < 0 else len(piece) - last - 1
        data = b"".join(parts)
        ends = np.flatnonzero(_is_line_end(data))[:count]
        cut = ends[-1] + 1 if len(ends) else 0
        self._rest = data[cut:]
        self.taken += len(ends)
        return data[:cut]

    def peek(self, count: int) -> list[str]:
        taken, data = self.taken, self.take(count)
        self.taken, self._rest = taken, data + self._rest
        return _split(data)


def read_delimited(file: TextFile, separator: str | None, matcher: Matcher) -> Table:
    top = _Lines(file).peek(limits.TOP_ROWS)
    if not any(line.strip() for line in top):
        raise GridhealthError("is empty: it has not even a header. Export it again.")
    if stated := _SEP_LINE.fullmatch(top[0]):
        separator, top[0] = separator or stated[1], ""

    def attempt(separator: str) -> tuple[layout.Heading, list[_Record], str]:
        records = list(_records(top, len(top), separator, first_line=1))
        return layout.find_heading([r.cells for r in records], matcher), records, separator

    attempts = map(attempt, separator or SEPARATORS)
    heading, records, separator = max(attempts, key=lambda tried: tried[0].rank)
    limits.check_columns(len(heading.headers))
    shape = _shape(separator, heading.headers, records[heading.rows :])
    skipped = records[heading.rows - 1].end if heading.rows else 0

    def blocks() -> Iterator[Block]:
        reading = TextFile(file.path, file.encoding)
        lines = _Lines(reading)
        lines.take(skipped)
        done = lines.taken
        while data := lines.take(limits.rows_per_chunk(shape.usual_width)):
            numbers = np.arange(done, lines.taken) + 1
            block = _well_formed(data, numbers, shape) or _line_by_line(data, lines, shape)
            done = lines.taken
            block = replace(block, fraction_read=reading.fraction_read, notices=reading.notices)
            yield layout.only_records(block, heading.headers, "line")
        if lines.is_cut_off and done > skipped:
            notice = f"line {done}, the last, has no line end: check that the file is not cut off."
            yield replace(block.take(np.arange(0)), notices=(notice,))

    return Table(
        heading.headers,
        blocks,
        "line",
        heading.units,
        suggests_point=separator == ",",
        notices=file.notices,
        top=[record.cells for record in records],
        first_row=heading.rows,
        above=heading.above,
    )


def _shape(separator: str, headers: list[str], body: list[_Record]) -> _Shape:
    columns = len(headers)
    named = max((number for number, header in enumerate(headers, 1) if header), default=columns)
    seen = Counter(len(record.cells) for record in body if len(record.cells) >= named)
    usual = max([columns, *seen], key=seen.__getitem__)
    return _Shape(separator, columns, frozenset({*range(named, columns + 1), usual}), usual)


def _well_formed(data: bytes, numbers: np.ndarray, shape: _Shape) -> Block | None:
    """The run as Arrow reads it, if each of its lines is one sound row."""
    if shape.separator == " " or shape.usual_width < shape.columns:
        return None
    if b'\\"' in data or (b"'" in data and _single_quoted(shape.separator).search(data.decode())):
        return None
    if b'"' in data:
        spaced = f'{shape.separator} "'.encode()
        if data.count(b'"') % 2 or spaced in data or data.startswith(b' "') or b'\n "' in data:
            return None
    names = [str(number) for number in range(shape.usual_width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data)),
            pyarrow.csv.ParseOptions(delimiter=shape.separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    overflows = any(column.null_count < len(table) for column in table.columns[shape.columns :])
    if overflows or len(table) != len(numbers):
        return None
    columns = [Cells.of_text(column.combine_chunks()) for column in table.columns[: shape.columns]]
    return Block(numbers, columns)


def _line_by_line(data: bytes, source: _Lines, shape: _Shape) -> Block:
    lines = _split(data)
    count, first_line = len(lines), source.taken - len(lines) + 1
    lines += source.peek(limits.LINES_IN_A_CELL)
    numbers, rows, faults, end = [], [], {}, count
    for record in _records(lines, count, shape.separator, first_line):
        number, cells, end = first_line + record.start, record.cells, record.end
        overflows = any(cell.strip() for cell in cells[shape.columns :])
        if record.is_unclosed:
            faults[number] = "a quote opens and never closes"
        elif overflows or len(cells) not in shape.widths:
            faults[number] = f"the row has {len(cells)} cells and the header has {shape.columns}"
        if overflows:
            cells[shape.columns - 1 :] = [shape.separator.join(cells[shape.columns - 1 :])]
        numbers.append(number)
        rows.append([cell or None for cell in cells[: shape.columns]])
        rows[-1] += [None] * (shape.columns - len(cells))
    source.take(end - count)
    return replace(Block.of_rows(numbers, rows), faults=faults)


def _records(lines: list[str], count: int, separator: str, first_line: int) -> Iterator[_Record]:
    """The records that start in the first `count` lines."""
    start = 0
    while start < count:
        line = lines[start].strip() if separator == " " else lines[start]
        if cells := _in_other_dialect(line, separator):
            record = _Record(start, start + 1, cells)
        elif '"' not in line and separator != " ":
            record = _Record(start, start + 1, line.split(separator))
        else:
            try:
                cells = next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True))
            except csv.Error:
                raise limits.oversized_cell(f"line {first_line + start}") from None
            is_open = bool(cells) and cells[-1].endswith("\n")
            record = _open(lines, start, separator) if is_open else _Record(start, start + 1, cells)
        yield record
        start = record.end


@cache
def _single_quoted(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf"(?:^|{mark})'[^'\n]*'(?:{mark}|$)", re.MULTILINE)


def _in_other_dialect(line: str, separator: str) -> list[str] | None:
    """Split a line that has single quotes, or backslashes before quotes that need them."""

    def split(**dialect: Any) -> list[str] | None:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=separator, strict=True, **dialect))
        return None

    if '\\"' in line and not split():
        return split(escapechar="\\")
    has_double_quotes = f'{separator}"' in separator + line or f'{separator} "' in line
    if "'" in line and not has_double_quotes and _single_quoted(separator).search(line):
        return split(quotechar="'")
    return None


def _open(lines: list[str], start: int, separator: str) -> _Record:
    """A line that ends inside quotes: a cell with line breaks, or a stray quote."""
    stray = _Record(start, start + 1, lines[start].split(separator), is_unclosed=True)
    following = (line + "\n" for line in lines[start : start + limits.LINES_IN_A_CELL])
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return stray
    end = start + reader.line_num
    # Two stray quotes would make one cell of all the whole rows between them.
    whole_rows = sum(line.count(separator) >= len(cells) - 1 for line in lines[start:end])
    swallows_rows = whole_rows == end - start and len(cells) <= len(stray.cells)
    return stray if swallows_rows else _Record(start, end, cells)


def _is_line_end(data: bytes) -> np.ndarray:
    return np.frombuffer(data, np.uint8) == ord("\n")


def _split(data: bytes) -> list[str]:
    return data.decode().split("\n")[:-1]
