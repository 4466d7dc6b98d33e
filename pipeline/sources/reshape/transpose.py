"""A report with the names down its side, and a column for each sample."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pipeline.datasets import Kind
from pipeline.datasets.wording import key
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.cells import units
from pipeline.sources.cells.dates import is_date
from pipeline.sources.headers import Matcher
from pipeline.sources.reshape.long_form import NAME_HEADERS, value_column
from pipeline.sources.table import Block, Table, listed, quoted, texts

_FURTHEST_LABELS = 5


def upright(table: Table, matcher: Matcher) -> Table:
    """The table turned so that each sample is a row, if it lies on its side."""
    if len(matcher.fed_by(table.headers, constants=False)) > 2 or matcher.options.headers:
        return table
    page = table.top or [table.headers, *_first_rows(table)]
    if len(page) >= limits.TOP_ROWS:
        return table
    width = max(map(len, page))
    page = [[*row, *[None] * (width - len(row))] for row in page]
    text = [texts(row) for row in page]

    def named(side: int) -> int:
        return len(matcher.fed_by([row[side] for row in text], constants=False))

    side = max(range(min(width, _FURTHEST_LABELS)), key=named, default=0)
    if not width or named(side) <= max(1, len(matcher.fed_by(table.headers, constants=False))):
        return table
    anchor = _anchor_row(text, side, matcher)
    if anchor is None and (value_column(table, matcher) is not None or matcher.fits(table.headers)):
        return table
    return _turned(table, page, side, anchor, matcher)


def _first_rows(table: Table) -> list[list[Any]]:
    block = table.first_block
    return block.take(np.arange(min(len(block), limits.TOP_ROWS))).as_rows()


def _anchor_row(text: list[list[str]], side: int, matcher: Matcher) -> int | None:
    """The row that tells the samples apart: their dates, or a registry's ids."""
    wanted = matcher.dataset.time or matcher.dataset.key[0]
    rows = [at for at, row in enumerate(text) if wanted in matcher.meanings(row[side])]
    if not rows and matcher.dataset.time:  # Parameter | 2023-03-14 | 2024-03-18
        headed = (at for at, row in enumerate(text) if key(row[side]) in {"", *NAME_HEADERS})
        rows = [at for at in headed if any(map(is_date, text[at][side + 1 :]))]
    # A date at the head of the page has one cell, and the samples' dates have more.
    return max(rows, key=lambda at: sum(map(bool, text[at])), default=None)


def _turned(
    table: Table, page: list[list[Any]], side: int, anchor: int | None, matcher: Matcher
) -> Table:
    dataset, text = matcher.dataset, [texts(row) for row in page]
    start = anchor or 0
    while start and any(text[start - 1]):
        start -= 1
    labels = {at: text[at][side] for at in range(start, len(page)) if text[at][side]}
    if anchor is not None and not matcher.meanings(text[anchor][side]):
        labels[anchor] = dataset.time or ""
    if anchor is not None and list(labels.values()).count(labels[anchor]) > 1:
        raise GridhealthError(
            f"has a column for each record, and {quoted(labels[anchor])} in several rows. "
            "Give each table a file or sheet of its own."
        )
    known = [at for at in labels if matcher.meanings(labels[at]) - set(dataset.key)]
    columns = [c for c in range(side + 1, len(page[0])) if any(text[at][c] for at in known)]
    unit_column = next((c for c in columns if _is_units([text[at][c] for at in known])), None)
    columns = [column for column in columns if column != unit_column]
    notices = ["Read each column as a record, since the names run down the side."]
    if anchor is not None and dataset.time:
        titled = [
            c for c in columns if text[anchor][c] and not any(map(str.isdigit, text[anchor][c]))
        ]
        columns = [column for column in columns if column not in titled]
        notices += [f"Ignored the columns {listed(text[anchor][c] for c in titled)}."] * bool(
            titled
        )
    for at, label in labels.items():
        if dataset.asset in matcher.meanings(label):
            # An id written once stands over all of its samples.
            for column in range(side + 2, len(page[at])):
                page[at][column] = page[at][column] if text[at][column] else page[at][column - 1]

    rows = [[page[at][column] for at in labels] for column in columns]
    block = Block.of_rows([column + 1 for column in columns], rows)
    stated = {
        position: text[at][unit_column]
        for position, (at, label) in enumerate(labels.items())
        if unit_column is not None and text[at][unit_column] and _is_number(label, matcher)
    }
    return replace(
        table,
        headers=list(labels.values()),
        blocks=lambda: iter([block] if rows else []),
        row_word=table.row_word.rpartition(" ")[0] + " column"
        if " " in table.row_word
        else "column",
        units=stated,
        notices=(*table.notices, *notices),
        top=[
            row for at, row in enumerate(page[: anchor or 0]) if ":" in text[at][side] or at < start
        ],
        first_row=len(page),
        is_pivoted=True,
    )


def _is_units(cells: Sequence[str]) -> bool:
    written = [cell.strip("()[]") for cell in cells if cell.strip("-")]
    return 2 * sum(map(units.is_unit, written)) >= max(1, len(written))


def _is_number(label: str, matcher: Matcher) -> bool:
    columns = map(matcher.dataset.by_name.get, matcher.meanings(label))
    return any(column and column.kind in (Kind.NUMBER, Kind.INTEGER) for column in columns)
