"""Spreadsheets: xlsx, xlsm, xlsb, xls and ods."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, is_zipfile
from zlib import error as zlib_error

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pipeline.datasets.wording import fold
from pipeline.errors import GridhealthError
from pipeline.sources import layout, limits
from pipeline.sources.formats import xlsx
from pipeline.sources.headers import Matcher
from pipeline.sources.table import Block, Percentage, Table, as_text, batches, listed, quoted

# zipfile raises RuntimeError for a password, or for a version or compression that it lacks.
_DAMAGE = (CalamineError, BadZipFile, ParseError, zlib_error, KeyError, EOFError, RuntimeError)


class _Sheet:
    """One sheet's cells as a person sees them, from A1 on."""

    def __init__(self, path: Path, book: CalamineWorkbook, name: str) -> None:
        cells, self._shown = xlsx.survey_sheet(path, name) if is_zipfile(path) else (0, {})
        if cells > limits.SHEET_CELLS:
            raise GridhealthError(
                f"sheet {quoted(name)} spans {cells:,} cells, and the limit is "
                f"{limits.SHEET_CELLS:,}. Clear any stray cell far from the table, save the sheet "
                "as CSV, or name another with `sheet` (--sheet)."
            )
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
                    row[column] = _as_shown(row[column], display)
            # A cell merged down over several rows belongs to each.
            for column, (bottom, value) in carried.items():
                if number <= bottom:
                    row[column] = value
            for column, bottom in merges.get(number, ()):
                if column < len(row):
                    carried[column] = bottom, row[column]
            yield row

    def heading(self, matcher: Matcher) -> layout.Heading:
        top = islice(self.rows(), limits.LINES_ABOVE_HEADER + 2)
        return layout.find_heading([[as_text(cell) or "" for cell in row] for row in top], matcher)


def read_workbook(path: Path, wanted: str | None, matcher: Matcher) -> Table:
    with _refusing_damage(), path.open("rb") as file:
        if is_zipfile(path):
            xlsx.check_unpacked_size(path)
        book = CalamineWorkbook.from_filelike(file)
        if not book.sheet_names:
            raise GridhealthError("is a workbook with no sheets. Export it again.")
        name = _named(book, wanted) if wanted else _by_headers(path, book, matcher)
        sheet = _Sheet(path, book, name)
    if not sheet.height:
        raise GridhealthError(f"sheet {quoted(name)} is empty: it has not even a header.")
    heading = sheet.heading(matcher)

    def blocks() -> Iterator[Block]:
        done = heading.rows
        for rows in batches(islice(sheet.rows(), done, None), len(heading.headers)):
            block = Block.of_rows(range(done + 1, done + len(rows) + 1), rows)
            done += len(rows)
            block = replace(block, fraction_read=done / sheet.height)
            yield layout.only_records(block, heading.headers, "row")

    notices = (
        (f"Read the sheet {quoted(name)}.",) if len(book.sheet_names) > 1 and not wanted else ()
    )
    row_word = f"sheet {quoted(name)}, row"
    return Table(heading.headers, blocks, row_word, heading.units, False, notices)


def _named(book: CalamineWorkbook, wanted: str) -> str:
    for name in (wanted, *book.sheet_names):
        if name in book.sheet_names and fold(name) == fold(wanted):
            return name
    raise GridhealthError(
        f"has no sheet {quoted(wanted)}. Set `sheet` (--sheet) to one of "
        f"{listed(book.sheet_names)}."
    )


def _by_headers(path: Path, book: CalamineWorkbook, matcher: Matcher) -> str:
    """The one visible sheet that fits. Choosing between two would leave rows out unseen."""
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ] or book.sheet_names
    if len(names) == 1:
        return names[0]
    headings, filled = {}, []
    for name in names:
        sheet = _Sheet(path, book, name)
        headings[name] = sheet.heading(matcher)
        if sheet.height > headings[name].rows:
            filled.append(name)
    fitting = [name for name in names if matcher.fits(headings[name].headers)]
    fitting = [name for name in fitting if name in filled] or fitting[:1]
    fitting = [name for name in fitting if matcher.is_dataset_name(name)] or fitting
    if len(fitting) > 1:
        raise GridhealthError(
            f"the sheets {listed(fitting)} all have the headers of {matcher.dataset.name}. "
            "Name one with `sheet` (--sheet), and load each that you need."
        )
    return fitting[0] if fitting else max(names, key=lambda name: headings[name].rank)


def _as_shown(value: Any, display: str) -> Any:
    if display == xlsx.ERROR:
        return display
    if type(value) not in (int, float):
        return value
    if display == xlsx.PERCENT:
        return Percentage(f"{Decimal(repr(value)).scaleb(2):f}%")
    return str(int(value)).zfill(len(display)) if float(value).is_integer() else value


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise GridhealthError(
            f"is not a workbook that can be opened ({error}). It may be unfinished, protected by "
            "a password or a zip archive: save it again as .xlsx or CSV."
        ) from None
