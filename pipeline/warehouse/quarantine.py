"""Filing a batch's rejected rows in raw.quarantine."""

import json
from dataclasses import asdict

import pandas as pd

from pipeline.warehouse import frames, templates
from pipeline.warehouse.batches import Batch, Part
from pipeline.warehouse.connection import Transaction

UNREADABLE = "unreadable"
INVALID = "invalid"
UNKNOWN_ASSET = "unknown_asset"
CONFLICT = "conflict"
BAD_CELL = "bad_cell"
"""The rest of the row is loaded."""

# Rows pass through Python objects to become JSON, and a whole chunk may be waiting for its assets.
_ROWS_AT_ONCE = 20_000


def describe(part: Part, rejections: pd.DataFrame) -> pd.DataFrame:
    """Add its place and content to each rejection (`kind`, `reason`, `asset_id`, by position)."""
    if rejections.empty:
        return rejections
    starts = range(0, len(rejections), _ROWS_AT_ONCE)
    return pd.concat(_describe(part, rejections.iloc[at : at + _ROWS_AT_ONCE]) for at in starts)


def _describe(part: Part, rejections: pd.DataFrame) -> pd.DataFrame:
    typed = part.rows.loc[rejections.index]
    source_rows = typed.pop("source_row")
    lines = pd.Index(part.received.column(0).to_numpy())
    received = part.received.remove_column(0).take(lines.get_indexer(source_rows)).to_pylist()
    as_json = typed.to_json(
        orient="records", lines=True, date_format="iso", date_unit="us", double_precision=15
    )
    return rejections.assign(
        position=rejections.index,
        file=part.file,
        source_row=source_rows,
        received=[json.dumps(row, ensure_ascii=False) for row in received],
        typed=as_json.rstrip("\n").split("\n"),
    )


class Rejected:
    """Gathers a batch's rejected rows, and files them at the end."""

    def __init__(self, transaction: Transaction, batch: Batch) -> None:
        self._transaction = transaction
        self._batch = batch
        self.count = 0
        self.with_bad_cells: set[int] = set()
        """The positions of the rows that lost only a cell. They are not in `count`."""
        transaction.run("warehouse/rejected")

    def add(self, described: pd.DataFrame) -> None:
        if described.empty:
            return
        is_cell = described["kind"] == BAD_CELL
        if now_whole := self.with_bad_cells.intersection(described.index):
            self.with_bad_cells -= now_whole
            self._transaction.execute(
                "DELETE FROM rejected WHERE position = ANY (%(rows)s)", rows=list(now_whole)
            )
        frames.insert(self._transaction, "rejected", described)
        self.with_bad_cells.update(described.index[is_cell].tolist())
        self.count += int((~is_cell).sum())

    def file(self, *, is_staged: bool) -> tuple[int, int]:
        """How many are new to quarantine, and how many of those are bad, not just waiting."""
        statement = templates.render("quarantine", self._batch.declaration, is_staged=is_staged)
        [filed] = self._transaction.rows(statement, **asdict(self._batch))
        return filed["new"], filed["new_bad"]

    def examples(self, limit: int = 3) -> list[str]:
        rows = self._transaction.rows(
            "SELECT source_row, reason FROM rejected "
            "ORDER BY kind = 'unknown_asset', position LIMIT %(limit)s",
            limit=limit,
        )
        return [f"row {row['source_row']}: {row['reason']}" for row in rows]
