"""A batch's accepted rows into core: bulk COPY, then set-based merges."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd
import psycopg2
import pyarrow as pa

from pipeline.datasets import Kind
from pipeline.datasets.duplicates import Duplicates
from pipeline.local_time import local_days
from pipeline.quality.alerts import deliveries
from pipeline.quality.alerts.doubt import Doubt
from pipeline.warehouse import frames, templates
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import chunks, identity
from pipeline.warehouse.loads.batches import Batch

_MOST_ROWS_BY_INDEX = 500_000


class KeyClashError(Exception):
    """An append met a key twice. The batch has to be merged instead."""


@dataclass(frozen=True)
class Payload:
    """Accepted rows, ready for COPY."""

    encoded: frames.Encoded
    count: int
    touched: pd.DataFrame | None = None


@dataclass(frozen=True)
class Merged:
    added: int = 0
    corrected: int = 0
    held: int = 0
    """Rows that differ from core but lost to it: old values, or a source of lower priority."""
    moved: int = 0
    """Corrections that gave a record to another asset."""
    overwritten_manual_rows: int = 0
    """Corrections by a source of values that were loaded by hand."""
    held_back: list[Doubt] = field(default_factory=list)
    """The columns that it would have erased."""
    removed: int = 0
    """Rows of orders that it gave to other assets."""
    grown: list[str] = field(default_factory=list)
    """The orders that it gave a further asset, without naming those that they had."""


class Merge:
    """Stages rows in a temporary table, then settles them against core."""

    def __init__(
        self, transaction: Transaction, batch: Batch, priorities: Mapping[str, int]
    ) -> None:
        self._transaction = transaction
        self._batch = batch
        self._priorities = priorities
        self._supplied: dict[str, None] = dict.fromkeys(batch.declaration.key)
        self._duplicates = Duplicates(batch.declaration)
        self._staged = 0
        self._execute("stage")

    def prepare(self, rows: pd.DataFrame, as_read: pd.DataFrame, file: str) -> Payload:
        """`rows` have their defaults filled in, and `as_read` shows which of those were blank."""
        self._duplicates.add(rows)
        dataset = self._batch.declaration
        # A blank must not overwrite another file's value, so the merge fills in defaults itself.
        defaulted = [c.name for c in dataset.columns if c.default is not None and c.name in as_read]
        rows = rows.assign(**{n: as_read[n][rows.index] for n in defaulted if n not in dataset.key})
        rows = rows.assign(position=rows.index)
        if dataset.is_snapshot:
            rows = rows.assign(source_file=file)
        return Payload(_encode(self._batch, rows), len(rows))

    def write(self, payload: Payload) -> None:
        declared = self._batch.declaration.by_name
        self._supplied |= dict.fromkeys(
            name for name in payload.encoded.columns if name in declared
        )
        payload.encoded.copy_into(self._transaction, "incoming")
        self._staged += payload.count

    def conflicts(self) -> pd.Series:
        """Drop all but the last row of each key. Gives, by position, the row that each lost to."""
        lost = self._duplicates.superseded()
        self._execute("deduplicate", superseded=lost.index.tolist())
        return lost.loc[lost["differs"], "kept_row"].astype("int64")

    def finish(
        self, filled: Mapping[str, int], with_bad_cells: Collection[int], is_whole: bool
    ) -> Merged:
        """`filled` counts the batch's values by column; `with_bad_cells` are rows' positions."""
        batch = self._batch
        priorities = {**self._priorities, batch.source: batch.priority}
        given = {"priorities": json.dumps(priorities), "with_bad_cells": list(with_bad_cells)}
        self._execute("find_unlike", {"is_small": self._staged <= _MOST_ROWS_BY_INDEX})
        stale, removed, grown = 0, 0, []
        if batch.declaration.shared_id and is_whole:
            stale, grown = self._execute("find_moved", {}, **given).fetchone()
            (removed,) = self._execute("remove_unlisted").fetchone()
        kept = {
            name: cleared
            for name, cleared in self._execute("compare", {"kept": ()}, **given).fetchall()
            if not batch.may_destroy and deliveries.would_clear_too_much(cleared, filled[name])
        }
        if kept:
            self._execute("compare", {"kept": kept}, **given)
        corrected, held, moved, overwritten_manual_rows = self._execute("correct").fetchone()
        if batch.declaration.is_versioned:
            self._execute("inherit", {}, **given)
            self._execute("remove_unlisted")
        (added,) = self._execute("add").fetchone()
        held_back = [deliveries.held_column(batch.batch_id, *each) for each in sorted(kept.items())]
        return Merged(
            added,
            corrected,
            held + stale,
            moved,
            overwritten_manual_rows,
            held_back,
            removed,
            grown,
        )

    def remove_unlisted(self, added: int) -> tuple[int, list[Doubt]]:
        """Gives how many rows were removed, and the doubt if they were held back instead."""
        dataset = self._batch.declaration
        is_unused = (
            "true" if dataset.is_snapshot else identity.unused(dataset, f"c.{dataset.key[0]}")
        )
        found = self._execute("find_unlisted", {"is_unused": is_unused}, added=added).fetchone()
        unlisted, listed_before, damaged_rows = found
        is_doubtful = damaged_rows or deliveries.would_remove_too_much(unlisted, listed_before)
        if unlisted and is_doubtful and not self._batch.may_destroy:
            return 0, [deliveries.held_removal(self._batch.batch_id, *found)]
        return self._execute("remove_unlisted").fetchone()[0], []

    def _execute(
        self, template: str, context: Mapping[str, Any] | None = None, **parameters: Any
    ) -> Any:
        supplied = [*self._supplied]
        if "below_detection" in self._batch.declaration.by_name:
            supplied.append("below_detection")
        context = {"supplied": supplied, **(context or {})}
        statement = templates.render(template, self._batch.declaration, **context)
        self._transaction.execute(statement, **asdict(self._batch), **parameters)
        return self._transaction.cursor


class Append:
    """Copies rows straight into core, betting that every key is new: three times as fast."""

    def __init__(self, transaction: Transaction, batch: Batch, timezone: str) -> None:
        self._transaction = transaction
        self._batch = batch
        self._timezone = timezone
        self._added = 0

    @staticmethod
    def suits(batch: Batch) -> bool:
        """For large files of time series. With a small one, a lost bet costs more than it saves."""
        dataset = batch.declaration
        large = (batch.content_bytes or 0) > 1_000_000
        is_series = dataset.time is not None and templates.has_natural_key(dataset)
        return large and is_series and not (batch.lists_all or dataset.shared_id)

    def prepare(self, rows: pd.DataFrame, as_read: pd.DataFrame, file: str) -> Payload:
        dataset = self._batch.declaration
        first = rows.groupby(dataset.asset)[dataset.time].min()
        touched = pd.DataFrame(
            {
                "dataset": dataset.name,
                "asset_id": first.index,
                "from_day": local_days(first, self._timezone),
            }
        )
        return Payload(_encode(self._batch, rows), len(rows), touched)

    def write(self, payload: Payload) -> None:
        table = f"core.{self._batch.dataset}"
        try:
            payload.encoded.copy_into(self._transaction, table)
        except psycopg2.errors.UniqueViolation:
            raise KeyClashError from None
        frames.insert(self._transaction, "touched", payload.touched)
        self._added += payload.count

    def conflicts(self) -> pd.Series:
        return pd.Series(dtype="int64")

    def finish(
        self, filled: Mapping[str, int], with_bad_cells: Collection[int], is_whole: bool
    ) -> Merged:
        return Merged(self._added)


def _encode(batch: Batch, rows: pd.DataFrame) -> frames.Encoded:
    table = pa.Table.from_pandas(rows.assign(batch_id=batch.batch_id), preserve_index=False)
    dates = {column.name for column in batch.declaration.columns if column.kind is Kind.DATE}
    fields = [f.with_type(pa.date32()) if f.name in dates else f for f in table.schema]
    return frames.Encoded.of(table.cast(pa.schema(fields)))


def count(transaction: Transaction, template: str, batch: Batch, **parameters: Any) -> int:
    statement = templates.render(template, batch.declaration)
    return int(transaction.value(statement, **asdict(batch), **parameters))


def undo(transaction: Transaction, newest: list[Batch]) -> None:
    """Put a dataset back as it was before its newest batches."""
    statement = templates.render("undo", newest[0].declaration)
    transaction.execute(statement, batch_ids=[batch.batch_id for batch in newest])


def retract_last_row(transaction: Transaction, batch: Batch) -> None:
    last = transaction.value(
        "SELECT max(first_position + row_count - 1) FROM raw.chunk WHERE batch_id = %(batch_id)s",
        batch_id=batch.batch_id,
    )
    for part in chunks.parts(transaction, batch.batch_id, [] if last is None else [last]):
        for source_row in part.rows["source_row"].tolist():
            statement = templates.render("retract_row", batch.declaration)
            transaction.execute(statement, batch_id=batch.batch_id, source_row=source_row)
