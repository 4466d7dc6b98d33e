"""What stands at the top of a page: captions such as "Transformer: TX-9", or no header at all."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pyarrow.compute as pc

from pipeline.datasets import Kind
from pipeline.sources.cells.dates import is_date
from pipeline.sources.cells.numbers import is_number
from pipeline.sources.mapping import hints
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.refusal import refusal
from pipeline.sources.table import Block, Table, quoted, texts


def data_for_a_header(table: Table, matcher: Matcher) -> list[str] | None:
    """The first full row, if no header is known and that row is made like the one under it."""
    if matcher.options.unpivot or any(matcher.match(header).columns for header in table.headers):
        return None
    least = sum(map(bool, table.headers)) / 2
    full = (row for row in map(texts, table.top) if sum(map(bool, row)) > least)
    first = next(full, [])
    kinds = [_kind(cell) for cell in first if cell]
    pairs = zip(first, next(full, first), strict=False)
    is_alike = all(_kind(one) == _kind(other) for one, other in pairs if one and other)
    has_values = Kind.DATE in kinds or 2 * kinds.count(Kind.NUMBER) >= max(len(kinds), 1)
    return first if is_alike and has_values else None


def as_columns(table: Table, matcher: Matcher) -> Table:
    """Where only a caption names the asset, the table with its captions as columns."""
    asset = matcher.dataset.asset
    fed = matcher.fed_by(table.headers)
    if asset is None or asset in fed:
        return table
    wanted = set(matcher.dataset.key) - fed
    if any(is_date(cell) for row in table.top[table.first_row :][:1] for cell in texts(row)):
        wanted.discard(matcher.dataset.time)  # The caption's date is then the report's own.
    captions = {
        label: value
        for row in table.top[: table.first_row]
        for label, value in _captions(row, matcher)
        if matcher.meanings(label) <= wanted
    }
    if not any(asset in matcher.meanings(label) for label in captions):
        return table

    said = ", ".join(f"{quoted(label)} is {quoted(value)}" for label, value in captions.items())
    checked = replace(table, blocks=partial(_under_one_caption, table, captions, asset))
    return checked.with_constants(captions, f"Took from above the table that {said}.")


def _kind(cell: str) -> Kind:
    return Kind.NUMBER if is_number(cell) else Kind.DATE if is_date(cell) else Kind.TEXT


def _captions(row: Sequence[Any], matcher: Matcher) -> Iterator[tuple[str, str]]:
    """Each label that we know, with what follows it: after a colon, or in the next cell."""
    cells = list(filter(None, texts(row)))
    for cell, following in zip(cells, [*cells[1:], ""], strict=False):
        label, _, value = (part.strip() for part in cell.partition(":"))
        value = value or following
        if value and matcher.meanings(label) and not matcher.meanings(value.partition(":")[0]):
            yield label, value


def _under_one_caption(table: Table, labels: Collection[str], asset: str) -> Iterator[Block]:
    """Refuse a second "Transformer: T2", or a bare "T2": its rows would be given to the first."""
    headings: dict[int, str] = {}
    for block in table.blocks():
        lone = block.lone_cells()
        headings |= {row: text for row, text in lone.items() if not is_date(text)}
        last_record = block.source_rows[~np.isin(block.source_rows, list(lone))].max(initial=0)
        # Remarks and signatures may follow the last record.
        others = {row: text for row, text in headings.items() if row < last_record}
        for cells, label in product(block.columns, labels):
            starts = pc.starts_with(cells.text, label, ignore_case=True)
            for at in np.flatnonzero(starts.fill_null(False)):
                cell = cells.text[at].as_py()
                if cell.partition(":")[0].strip().lower() == label.lower():
                    others[block.source_rows[at]] = cell
        for row, text in sorted(others.items()):
            raise refusal(hints.another_table(f"{table.row_word} {row}", text, asset))
        yield block
