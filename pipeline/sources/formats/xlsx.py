"""What calamine does not tell of an .xlsx sheet: its size before loading, and how cells show.

A cell typed as 0.45% holds 0.0045, and an id shown as 007 holds 7: only the style says so.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.formats.number_formats import (
    END_OF_DAY,
    ERROR,
    NOT_CALCULATED,
    changes_a_value,
    is_time_of_day,
)

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"} | dict.fromkeys(("18", "19", "20", "21"), "h:mm")
_FILLED_CELL = re.compile(
    rb'<(?:\w+:)?c\s([^>]*?)\br="([A-Z]{1,3})(\d+)"([^>]*)(?<!/)>'
    rb"(?:\s*(<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*<[^>]*>)))?(?:\s*<(?:\w+:)?v>([^<]*))?"
)
# Twenty-four hours, summed in floating point. Calamine makes them the day's start.
_WHOLE_DAY = re.compile(rb"0\.99999\d*|1(\.00000\d*)?")
_STYLE = re.compile(rb'\bs="(\d+)"')


def check_unpacked_size(path: Path) -> None:
    with ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    by_ratio = limits.FREELY_UNPACKED_BYTES + limits.PACKING_RATIO * path.stat().st_size
    if size > (limit := min(by_ratio, limits.UNPACKED_WORKBOOK_BYTES)):
        raise GridhealthError(
            f"unpacks to {size:,} bytes, and the limit for this workbook is {limit:,}. "
            "Save the sheet as CSV."
        )


def survey_sheet(path: Path, name: str) -> tuple[int, dict[int, dict[int, str]]]:
    """The cells that a sheet spans; and by row and column, how a cell shows if not as it is."""
    shown: dict[int, dict[int, str]] = {}
    columns: dict[bytes, int] = {}
    height = 0
    with ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return 0, shown
        styles = _styles_that_change_a_value(archive)
        # Libraries that write formulas store no value or a 0, and ask for a full calculation.
        is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        unstored = (b"", b"0") if is_stale else (b"",)
        cells = _filled_cells(archive, _member(archive, name))
        for before, letters, digits, after, formula, value in cells:
            if letters not in columns:
                columns[letters] = _column_number(letters)
            height = max(height, int(digits))
            style = _STYLE.search(before + after) if styles else None
            display = ERROR if b't="e"' in before + after else style and styles.get(int(style[1]))
            if display and is_time_of_day(display):
                display = END_OF_DAY if _WHOLE_DAY.fullmatch(value) else None
            if formula and value in unstored and b't="str"' not in before + after:
                display = NOT_CALCULATED
            if display:
                shown.setdefault(int(digits) - 1, {})[columns[letters] - 1] = display
    return height * max(columns.values(), default=0), shown


def _member(archive: ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = {sheet.get("name"): sheet for sheet in sheets}[name]
    link = {attribute.rpartition("}")[2]: value for attribute, value in sheet.items()}["id"]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {each.get("Id"): each.attrib["Target"] for each in links}[link]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _styles_that_change_a_value(archive: ZipFile) -> dict[int, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = _BUILT_IN_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = {}
    for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(style.get("numFmtId", ""), "")
        if changes_a_value(code) or is_time_of_day(code):
            styles[number] = code
    return styles


def _filled_cells(archive: ZipFile, member: str) -> Iterator[tuple[bytes, ...]]:
    rest = b""
    with archive.open(member) as stream:
        while piece := stream.read(1 << 20):
            whole, end, rest = (rest[-limits.LINE_BYTES :] + piece).rpartition(b"c>")
            yield from _FILLED_CELL.findall(whole + end)
    yield from _FILLED_CELL.findall(rest)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
