"""A report with the names down its side, and a column for each sample."""

from dataclasses import replace
from typing import Any

import numpy as np

from pipeline.datasets import Kind
from pipeline.datasets.wording import key
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.cells import units
from pipeline.sources.cells.dates import is_date
from pipeline.sources.mapping.header_notes import bare_key
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.reshape.long_form import NAME_HEADERS, VALUE_HEADERS, value_column
from pipeline.sources.reshape.statements import is_tap_changer
from pipeline.sources.table import Block, Table, listed, quoted, texts

_FURTHEST_LABELS = 5


def upright(table: Table, matcher: Matcher) -> Table:
    """The table turned so that each sample is a row, if it lies on its side."""
    across = len(matcher.fed_by(table.headers, constants=False))
    if across > 2 or table.is_long or matcher.options.headers:
        return table
    rows = table.top or [table.headers, *_first_rows(table)]
    if len(rows) >= limits.TOP_ROWS or not any(rows):
        return table
    page = _Page([list(row) for row in rows], matcher)
    if page.named_down(page.side) <= max(1, across):
        return table
    is_upright = value_column(table, matcher) is not None or matcher.fits(table.headers)
    return table if page.anchor is None and is_upright else page.turned(table)


def _first_rows(table: Table) -> list[list[Any]]:
    block = table.first_block
    return block.take(np.arange(min(len(block), limits.TOP_ROWS))).as_rows()


class _Page:
    def __init__(self, rows: list[list[Any]], matcher: Matcher) -> None:
        self._matcher, self._dataset = matcher, matcher.dataset
        self._width = max(map(len, rows))
        self._rows = [row + [None] * (self._width - len(row)) for row in rows]
        self._text = [texts(row) for row in self._rows]
        self.side = max(range(min(self._width, _FURTHEST_LABELS)), key=self.named_down)
        """The column of labels."""
        self._labels = [row[self.side] for row in self._text]
        self.anchor = self._anchor_row()
        """The row that tells the records apart: their dates, or a registry's ids."""

    def named_down(self, column: int) -> int:
        return len(self._matcher.fed_by([row[column] for row in self._text], constants=False))

    def _filled(self, row: int) -> list[int]:
        return [at for at in range(self.side + 1, self._width) if self._text[row][at]]

    def _anchor_row(self) -> int | None:
        wanted, labels = self._dataset.time or self._dataset.key[0], list(enumerate(self._labels))
        rows = [at for at, label in labels if wanted in self._matcher.meanings(label)]
        if self._dataset.time:  # Parameter | 2023-03-14 | 2024-03-18
            headed = (at for at, label in labels if key(label) in {"", *NAME_HEADERS})
            rows += [at for at in headed if any(map(is_date, self._text[at][self.side + 1 :]))]
        # A date at the head of the page has one cell, and the samples' dates have more.
        return max(rows, key=lambda at: len(self._filled(at)), default=None)

    def turned(self, table: Table) -> Table:
        labels = self._labelled_rows()
        results = [at for at in labels if self._matcher.meanings(labels[at]) - {*self._dataset.key}]
        columns = sorted({column for at in results for column in self._filled(at)})
        unit_column = next((c for c in columns if self._holds_units(c, results)), None)
        columns, ignored = self._records([c for c in columns if c != unit_column])
        for at, label in labels.items():
            if {self._dataset.asset, "apparatus"} & self._matcher.meanings(label):
                # An id or a tank written once stands over all of its samples.
                for column in range(self.side + 2, self._width):
                    if not self._text[at][column]:
                        self._rows[at][column] = self._rows[at][column - 1]
        rows = [[self._rows[at][column] for at in labels] for column in columns]
        block = Block.of_rows([column + 1 for column in columns], rows)
        stated = {
            position: self._text[at][unit_column]
            for position, (at, label) in enumerate(labels.items())
            if unit_column is not None and self._text[at][unit_column] and self._is_number(label)
        }
        notices = ["Read each column as a record, since the names run down the side."]
        notices += [f"Ignored the columns {listed(ignored)}."] * bool(ignored)
        captions = [
            row for at, row in enumerate(self._text[: self.anchor or 0]) if at not in labels
        ]
        return replace(
            table,
            headers=list(labels.values()),
            blocks=lambda: iter([block] if rows else []),
            row_word=f"{table.row_word.rpartition(' ')[0]} column".lstrip(),
            units=stated,
            notices=(*table.notices, *notices),
            top=captions,
            first_row=len(captions),
            above=[
                *([" ".join(filter(None, row))] for row in captions),
                *self._headings(labels, columns),
            ],
            is_pivoted=True,
        )

    def _headings(self, labels: dict[int, str], records: list[int]) -> list[list[str]]:
        """Give as upper headers the title of a lone sample, and the labels with no values."""
        heads = (at for at, label in labels.items() if key(label) in NAME_HEADERS)
        titles = [[self._text[at][records[0]]] for at in heads if len(records) == 1]
        match = self._matcher.match
        sections = [
            "" if self._filled(at) or (match(label).columns and not match(label).rank) else label
            for at, label in labels.items()
        ]
        return [*titles, *[sections] * any(sections)]

    def _labelled_rows(self) -> dict[int, str]:
        """The rows that become columns: not the titles and captions at the head of the page."""
        start = anchor = self.anchor or 0
        while start and self._filled(start - 1) and not self._labels[start - 1].endswith(":"):
            start -= 1
        labels = {at: label for at, label in enumerate(self._labels) if at >= start and label}
        for at, row in enumerate(self._text if "apparatus" in self._dataset.by_name else ()):
            is_bare = (
                at >= start and at != self.anchor and key(self._labels[at]) in ("", *NAME_HEADERS)
            )
            if is_bare and any(map(is_tap_changer, row[self.side + 1 :])):
                labels[at] = "apparatus"
        if self.anchor is not None and not self._matcher.meanings(self._labels[anchor]):
            labels[anchor] = self._dataset.time or ""
        if self.anchor is not None and self._labels[anchor:].count(self._labels[anchor] or "-") > 1:
            raise GridhealthError(
                f"has a column for each record, and {quoted(self._labels[anchor])} in several "
                "rows. Give each table a file or sheet of its own."
            )
        return labels

    def _records(self, columns: list[int]) -> tuple[list[int], list[str]]:
        """The columns that are records, and the titles of the others, such as "Limit"."""
        if not self._dataset.time:
            return columns, []
        dates = self._text[self.anchor] if self.anchor is not None else [""] * self._width
        heads = (at for at, label in enumerate(self._labels) if key(label) in NAME_HEADERS)
        head = next((at for at in heads if at != self.anchor), None)
        titles = self._text[head] if head is not None else [""] * self._width
        if (
            head is not None
            and (self.anchor or 0) <= head
            and sum(bool(dates[c]) for c in columns) < 2
        ):
            # One sample: its date and id are captions, and may stand over a column of limits.
            kept = [c for c in columns if bare_key(titles[c]) in VALUE_HEADERS] or columns
            if len(kept) > 1:
                raise GridhealthError(
                    f"has one sample, whose results may be under {listed(titles[c] for c in kept)}."
                    ' Call their column "Result".'
                )
            for at in range(head) if kept else ():
                self._rows[at][kept[0]] = next((self._rows[at][c] for c in self._filled(at)), None)
                self._text[at] = texts(self._rows[at])
        else:
            titled = {
                c
                for c in columns
                if (dates[c] or titles[c]) and not any(map(str.isdigit, dates[c]))
            }
            kept = [column for column in columns if column not in titled]
        return kept, [titles[c] or dates[c] for c in columns if c not in kept]

    def _holds_units(self, column: int, rows: list[int]) -> bool:
        written = [cell.strip("()[]") for at in rows if (cell := self._text[at][column].strip("-"))]
        return 2 * sum(map(units.is_unit, written)) >= max(1, len(written))

    def _is_number(self, label: str) -> bool:
        columns = map(self._dataset.by_name.get, self._matcher.meanings(label))
        return any(column and column.kind in (Kind.NUMBER, Kind.INTEGER) for column in columns)
