"""Spreadsheets: xlsx, xlsm, xlsb, xls and ods, and the web pages and XML that pass for them."""

import csv
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile, is_zipfile
from zlib import error as zlib_error

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pipeline.datasets.wording import fold
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.formats import xlsx
from pipeline.sources.formats.delimited import SEPARATORS
from pipeline.sources.formats.grid import Grid
from pipeline.sources.formats.html import read_html
from pipeline.sources.formats.number_formats import as_shown
from pipeline.sources.formats.text import PIECE_BYTES, TextFile
from pipeline.sources.formats.xml_sheets import read_ods, read_spreadsheet_ml
from pipeline.sources.mapping import layout
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.reshape import fits_once_reshaped
from pipeline.sources.table import Block, Table, batches, listed, quoted, texts

# zipfile raises RuntimeError for a password, or for a version or compression that it lacks.
_DAMAGE = (
    CalamineError, BadZipFile, ParseError, zlib_error, KeyError, EOFError, RuntimeError, ValueError
)  # fmt: skip


class _ExcelSheet:
    """One sheet's cells as a person sees them, from A1 on."""

    def __init__(self, path: Path, book: CalamineWorkbook, name: str) -> None:
        cells, self._shown = xlsx.survey_sheet(path, name) if is_zipfile(path) else (0, {})
        limits.check_sheet(name, cells)
        self._sheet = book.get_sheet_by_name(name)
        self.height = self._sheet.end[0] + 1 if self._sheet.end else 0

    def rows(self) -> Iterator[list[Any]]:
        if self._sheet.start is None:
            return
        margin = [""] * self._sheet.start[1]
        merges: dict[int, list[tuple[int, int]]] = {}
        for (top, left), (bottom, _) in self._sheet.merged_cell_ranges or ():
            merges.setdefault(top, []).append((left, bottom))
        carried: dict[int, tuple[int, Any]] = {}
        for number, cells in enumerate(self._sheet.iter_rows()):
            row = margin + cells
            for column, display in self._shown.get(number, {}).items():
                if column < len(row):
                    row[column] = as_shown(row[column], display)
            # A cell merged down over several rows belongs to each.
            for column, (bottom, value) in carried.items():
                if number <= bottom:
                    row[column] = value
            for column, bottom in merges.get(number, ()):
                if column < len(row):
                    carried[column] = bottom, row[column]
            yield row


@dataclass(frozen=True)
class Workbook:
    names: Sequence[str]
    visible: Sequence[str]
    sheet: Callable[[str], _ExcelSheet | Grid]

    def __post_init__(self) -> None:
        limits.check_sheets(len(self.names))

    def table(self, matcher: Matcher) -> Table:
        """The sheet that the options name, or else the one that has the dataset's headers."""
        if not self.names:
            raise GridhealthError("has no sheets or tables. Export it again, as .xlsx or CSV.")
        wanted = matcher.options.sheet
        name = self._named(wanted) if wanted else self._by_headers(matcher)
        table = self._table(name, matcher)
        if not table.top:
            raise GridhealthError(f"sheet {quoted(name)} is empty: it has not even a header.")
        is_chosen = len(self.names) > 1 and not wanted
        return replace(table, notices=(f"Read the sheet {quoted(name)}.",) * is_chosen)

    def _table(self, name: str, matcher: Matcher) -> Table:
        with _refusing_damage():
            sheet = self.sheet(name)
        top = list(islice(sheet.rows(), limits.TOP_ROWS))
        if separator := _separator_within_cells(top, matcher):
            sheet = _split_cells(sheet, name, separator)
            top = list(islice(sheet.rows(), limits.TOP_ROWS))
        heading = layout.find_heading(list(map(texts, top)), matcher)
        width = len(top[0]) if top else 0
        headers = [*heading.headers, *[""] * width][:width]

        def blocks() -> Iterator[Block]:
            done = heading.rows
            for rows in batches(islice(sheet.rows(), done, None), width):
                block = Block.of_rows(range(done + 1, done + len(rows) + 1), rows)
                done += len(rows)
                block = replace(block, fraction_read=done / sheet.height)
                yield layout.only_records(block, headers, "row")

        row_word = f"sheet {quoted(name)}, row"
        table = Table(headers, blocks, row_word, heading.units, suggests_point=False)
        return replace(table, top=top, first_row=heading.rows, above=heading.above, title=name)

    def _named(self, wanted: str) -> str:
        for name in (wanted, *self.names):
            if name in self.names and fold(name) == fold(wanted):
                return name
        raise GridhealthError(
            f"has no sheet {quoted(wanted)}. Set `sheet` (--sheet) to one of {listed(self.names)}."
        )

    def _by_headers(self, matcher: Matcher) -> str:
        """The one visible sheet that fits. Choosing between two would leave rows out unseen."""
        names = self.visible or self.names
        if len(names) == 1:
            return names[0]
        plain, reshaped, filled, ranks = [], [], [], {}
        for name in names:
            table = self._table(name, matcher)
            ranks[name] = len(matcher.fed_by(table.headers)), sum(map(bool, table.headers))
            if matcher.fits(table.headers):
                plain.append(name)
            elif table.top and fits_once_reshaped(table, matcher):
                reshaped.append(name)
            if len(table.top) > table.first_row:
                filled.append(name)
        fitting = [name for name in plain if name in filled] or reshaped or plain[:1]
        fitting = [name for name in fitting if matcher.is_dataset_name(name)] or fitting
        if len(fitting) > 1:
            raise GridhealthError(
                f"the sheets {listed(fitting)} all have the headers of {matcher.dataset.name}. "
                "Name one with `sheet` (--sheet), and load each that you need."
            )
        return fitting[0] if fitting else max(names, key=ranks.__getitem__)


def _separator_within_cells(top: list[list[Any]], matcher: Matcher) -> str | None:
    """Find the separator of a CSV file that a spreadsheet has opened as one column."""
    if not top or len(top[0]) > 1:
        return None
    lines = [texts(row)[0] for row in top]
    known = {
        mark: layout.find_heading([line.split(mark) for line in lines], matcher).rank[0]
        for mark in matcher.options.separator or SEPARATORS
    }
    best = max(known, key=known.__getitem__)
    return best if known[best] > 1 else None


def _split_cells(sheet: _ExcelSheet | Grid, name: str, separator: str) -> Grid:
    grid, width = Grid(name), 0
    for number, row in enumerate(sheet.rows()):
        cells = next(csv.reader([" ".join(texts(row)[0].splitlines())], delimiter=separator))
        if len(cells) > 1 and len(cells) != (width := width or len(cells)):
            raise GridhealthError(
                f"sheet {quoted(name)}, row {number + 1}: its one cell holds {len(cells)} values, "
                f"and those above {width}. Load the CSV file that the sheet was made from."
            )
        for column, cell in enumerate(cells):
            grid.put(number, column, cell)
    return grid


def open_workbook(path: Path) -> Workbook:
    with _refusing_damage(), path.open("rb") as file:
        if is_zipfile(path):
            xlsx.check_unpacked_size(path)
            with ZipFile(path) as archive:
                if "content.xml" in archive.namelist():
                    with archive.open("content.xml") as content:
                        return _of_grids(read_ods(iter(lambda: content.read(PIECE_BYTES), b"")))
        book = CalamineWorkbook.from_filelike(file)
    visible = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    return Workbook(book.sheet_names, visible, lru_cache(1)(partial(_ExcelSheet, path, book)))


def open_markup(file: TextFile, start: str) -> Workbook:
    """`start` is the first of the file's text."""
    is_spreadsheet_ml = "office:spreadsheet" in start and "Workbook" in start
    is_spreadsheet_ml &= "<html" not in start[:2000].lower()
    with _refusing_damage():
        return _of_grids((read_spreadsheet_ml if is_spreadsheet_ml else read_html)(file.pieces()))


def _of_grids(grids: list[Grid]) -> Workbook:
    by_name = {grid.name: grid for grid in grids}
    return Workbook(list(by_name), [g.name for g in grids if g.is_visible], by_name.__getitem__)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise GridhealthError(
            f"is not a workbook that can be opened ({error}). It may be unfinished, protected by "
            "a password or a zip archive: save it again as .xlsx or CSV, or reach inside it with "
            'files = "NAME.zip/*.csv".'
        ) from None
