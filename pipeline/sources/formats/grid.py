"""A sheet that we parse ourselves, cell by cell; and how any sheet's numbers show."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from pipeline.sources import limits
from pipeline.sources.table import Percentage

PERCENT = "%"
ERROR = "#ERROR"
NOT_CALCULATED = "#FORMULA with no stored value"


class Grid:
    def __init__(self, name: str, *, is_visible: bool = True) -> None:
        self.name, self.is_visible = name, is_visible
        self.height = self._width = 0
        self._cells: dict[int, dict[int, Any]] = {}

    def put(self, row: int, column: int, value: Any, down: int = 1, across: int = 1) -> None:
        """Fills a rectangle, counting from 0."""
        self.height, self._width = max(self.height, row + down), max(self._width, column + across)
        limits.check_sheet(self.name, self.height * self._width)
        for number in range(row, row + down):
            cells = self._cells.setdefault(number, {})
            cells.update(dict.fromkeys(range(column, column + across), value))

    def is_taken(self, row: int, column: int) -> bool:
        return column in self._cells.get(row, ())

    def rows(self) -> Iterator[list[Any]]:
        for number in range(self.height):
            cells = self._cells.get(number, {})
            yield [cells.get(column) for column in range(self._width)]


def display_of(number_format: str) -> str | None:
    """PERCENT or a run of zeros, for the formats that show another value than the cell holds."""
    if PERCENT in re.sub(r'"[^"]*"|[\\_].', "", number_format) or number_format == "Percent":
        return PERCENT
    return number_format if re.fullmatch("00+", number_format) else None


def as_shown(value: Any, display: str | None) -> Any:
    """A cell typed as 0.45% holds 0.0045, and an id shown as 007 holds 7."""
    if display in (ERROR, NOT_CALCULATED):
        return display
    if display is None or type(value) not in (int, float):
        return value
    if display == PERCENT:
        return Percentage(f"{Decimal(repr(value)).scaleb(2):f}%")
    return str(int(value)).zfill(len(display)) if float(value).is_integer() else value
