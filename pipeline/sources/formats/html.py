"""The tables of a web page, which many systems save under the name .xls."""

from collections.abc import Iterable
from dataclasses import dataclass
from html.parser import HTMLParser

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.formats.grid import Grid


def read_html(pieces: Iterable[str]) -> list[Grid]:
    parser = _Tables()
    for piece in pieces:
        parser.feed(piece)
    parser.close()
    if parser.unfinished:
        raise ValueError("a table never ends")
    return [grid for grid in parser.grids if grid.height]


@dataclass
class _Cursor:
    grid: Grid
    row: int = -1
    column: int = 0
    text: list[str] | None = None
    """Of the cell that is open."""
    down: int = 1
    across: int = 1

    def close_cell(self) -> None:
        if self.text is None:
            return
        row = max(self.row, 0)
        while self.grid.is_taken(row, self.column):
            self.column += 1
        self.grid.put(row, self.column, None, self.down, self.across)
        self.grid.put(row, self.column, " ".join("".join(self.text).split()), self.down)
        self.text = None


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self._cells = 0
        self.grids: list[Grid] = []
        self.unfinished: list[_Cursor] = []
        """The tables that are open, the innermost last."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            limits.check_sheets(len(self.grids) + 1)
            if len(self.unfinished) >= limits.NESTED_TABLES:
                raise GridhealthError(
                    f"line {self.getpos()[0]}: its tables are nested deeper than the limit of "
                    f"{limits.NESTED_TABLES}. Save the one to read as CSV or xlsx."
                )
            self.grids.append(Grid(f"table {len(self.grids) + 1}"))
            self.unfinished.append(_Cursor(self.grids[-1]))
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")
        elif tag == "sup":  # 10<sup>3</sup> is not 103, nor is 12 with a footnote 121.
            self.handle_data("^")
        elif self.unfinished and tag in ("tr", "td", "th"):
            cursor = self.unfinished[-1]
            cursor.close_cell()
            if tag == "tr":
                cursor.row, cursor.column = cursor.row + 1, 0
            else:
                spans = {name: int(n) for name, n in attrs if n and n.isdecimal() and int(n)}
                cursor.text = []
                cursor.down, cursor.across = spans.get("rowspan", 1), spans.get("colspan", 1)
                # All the tables are in memory together.
                self._cells += cursor.down * cursor.across
                limits.check_sheet(cursor.grid.name, self._cells)

    def handle_endtag(self, tag: str) -> None:
        if self.unfinished and tag in ("table", "tr", "td", "th"):
            self.unfinished[-1].close_cell()
            if tag == "table":
                self.unfinished.pop()

    def handle_data(self, data: str) -> None:
        text = self.unfinished[-1].text if self.unfinished else None
        if text is not None and not self.cdata_elem:
            text.append(data)
