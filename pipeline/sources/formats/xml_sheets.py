"""Workbooks in XML: OpenDocument (.ods), and SpreadsheetML, which is often named .xls."""

import re
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from pipeline.sources.formats.grid import Grid
from pipeline.sources.formats.number_formats import ERROR, NOT_CALCULATED, as_displayed, as_shown


def read_spreadsheet_ml(pieces: Iterable[str]) -> list[Grid]:
    grids: list[Grid] = []
    displays: dict[str, str | None] = {}
    row = 0
    for is_end, tag, attributes, element in _events(pieces):
        if tag == "Worksheet" and not is_end:
            grids.append(Grid(attributes.get("Name", "")))
            row = 0
        elif tag == "Visible" and is_end and grids:
            grids[-1].is_visible = "Hidden" not in (element.text or "")
        elif tag == "Style" and is_end and (shown := element.find("{*}NumberFormat")) is not None:
            displays[attributes["ID"]] = _attributes(shown).get("Format")
        elif tag == "Row" and is_end and grids:
            row, column = int(attributes.get("Index", row + 1)), 0
            for cell in element.iterfind("{*}Cell"):
                own = _attributes(cell)
                column = int(own.get("Index", column + 1))
                display = displays.get(own.get("StyleID", attributes.get("StyleID", "")))
                if (value := _spreadsheet_ml_value(cell, display)) is not None:
                    grids[-1].put(row - 1, column - 1, value, 1 + int(own.get("MergeDown", 0)))
                column += int(own.get("MergeAcross", 0))
            element.clear()
    return grids


def _spreadsheet_ml_value(cell: Element, display: str | None) -> Any:
    data = cell.find("{*}Data")
    text = "" if data is None else "".join(data.itertext())
    kind = None if data is None else _attributes(data).get("Type")
    if "Formula" in _attributes(cell) and not text and kind != "String":
        return NOT_CALCULATED
    if kind == "Number" and re.fullmatch(r"-?\d+(\.\d+)?([eE][-+]?\d+)?", text):
        return as_shown(float(text), display)
    return (
        ERROR
        if kind == "Error"
        else text.removesuffix(".000")
        if kind == "DateTime"
        else text or None
    )


def read_ods(content: Iterable[bytes]) -> list[Grid]:
    """`content` is the archive's content.xml."""
    grids: list[Grid] = []
    hidden_styles = set()
    row = 0
    for is_end, tag, attributes, element in _events(content):
        if tag == "style" and is_end:
            if any(_attributes(part).get("display") == "false" for part in element):
                hidden_styles.add(attributes.get("name"))
        elif tag == "table" and not is_end:
            is_visible = attributes.get("style-name", "") not in hidden_styles
            grids.append(Grid(attributes.get("name", ""), is_visible=is_visible))
            row = 0
        elif tag == "table-row" and is_end and grids:
            down, column = int(attributes.get("number-rows-repeated", 1)), 0
            for cell in element:
                own = _attributes(cell)
                across = int(own.get("number-columns-repeated", 1))
                is_covered = cell.tag.endswith("covered-table-cell")
                if not is_covered and (value := _ods_value(cell, own)) is not None:
                    spanned = int(own.get("number-rows-spanned", 1))
                    grids[-1].put(row, column, value, max(down, spanned), across)
                column += across
            row += down
            element.clear()
    return grids


def _ods_value(cell: Element, attributes: dict[str, str]) -> Any:
    for space in cell.iterfind(".//{*}s"):
        space.text = " "
    text = "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
    # LibreOffice writes a second value-type, in its own namespace, to mark an error.
    kinds = {kind for name, kind in cell.items() if name.endswith("}value-type")}
    if "error" in kinds or ("formula" in attributes and text.startswith(("#", "Err:"))):
        return ERROR
    if "value" in attributes:
        value = float(attributes["value"])
        return as_shown(value, "0%") if "percentage" in kinds else as_displayed(value, text)
    if time := re.fullmatch(r"PT(\d+)H(\d\d)M(\d\d)[.\d]*S", attributes.get("time-value", "")):
        return ":".join(time.groups())
    if "formula" in attributes and not kinds and cell.find("{*}p") is None:
        return NOT_CALCULATED
    return attributes.get("date-value") or attributes.get("boolean-value") or text or None


def _events(pieces: Iterable[str | bytes]) -> Iterator[tuple[bool, str, dict[str, str], Element]]:
    """Each element's start and end, with its tag and attributes free of their namespaces."""
    parser: Any = XMLPullParser(["start", "end"])
    for number, piece in enumerate(pieces):
        parser.feed(piece if number else piece.lstrip())
        for event, element in parser.read_events():
            yield event == "end", element.tag.rpartition("}")[2], _attributes(element), element
    parser.close()


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}
