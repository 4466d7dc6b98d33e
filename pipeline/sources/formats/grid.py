"""A sheet that we parse ourselves, cell by cell."""

from collections.abc import Iterator
from typing import Any

from pipeline.sources import limits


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
