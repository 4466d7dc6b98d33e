"""A batch's accepted rows into core: bulk COPY, then set-based merges."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
import psycopg2
import pyarrow as pa

from pipeline.datasets import Kind
from pipeline.datasets.duplicates import Duplicates
from pipeline.local_time import local_days
from pipeline.warehouse import batches, frames, templates
from pipeline.warehouse.batches import Batch
from pipeline.warehouse.connection import Transaction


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


class Merge:
    """Stages rows in a temporary table, then settles them against core."""

    def __init__(self, transaction: Transaction, batch: Batch) -> None:
        self._transaction = transaction
        self._batch = batch
        self._supplied: dict[str, None] = dict.fromkeys(batch.declaration.key)
        self._duplicates = Duplicates(batch.declaration)
        self._execute("stage")

    def prepare(self, rows: pd.DataFrame, file: str) -> Payload:
        self._duplicates.add(rows)
        rows = rows.assign(position=rows.index)
        if self._batch.declaration.is_snapshot:
            rows = rows.assign(source_file=file)
        return Payload(_encode(self._batch, rows), len(rows))

    def write(self, payload: Payload) -> None:
        declared = self._batch.declaration.by_name
        self._supplied |= dict.fromkeys(
            name for name in payload.encoded.columns if name in declared
        )
        payload.encoded.copy_into(self._transaction, "incoming")

    def conflicts(self) -> pd.Series:
        """Drop all but the last row of each key. Gives, by position, the row that each lost to."""
        lost = self._duplicates.superseded()
        self._execute("deduplicate", superseded=lost.index.tolist())
        return lost.loc[lost["differs"], "kept_row"].astype("int64")

    def finish(self) -> Merged:
        corrected, held, moved, overwritten_manual_rows = self._execute("correct").fetchone()
        (added,) = self._execute("add").fetchone()
        return Merged(added, corrected, held, moved, overwritten_manual_rows)

    def remove_unlisted(self) -> int:
        removed: int = self._execute("remove_unlisted").fetchone()[0]
        return removed

    def _execute(self, template: str, **parameters: Any) -> Any:
        supplied = [*self._supplied]
        if "below_detection" in self._batch.declaration.by_name:
            supplied.append("below_detection")
        statement = templates.render(template, self._batch.declaration, supplied=supplied)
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
        return large and dataset.time is not None and templates.has_natural_key(dataset)

    def prepare(self, rows: pd.DataFrame, file: str) -> Payload:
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

    def finish(self) -> Merged:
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
    for part in batches.parts(transaction, batch.batch_id, [] if last is None else [last]):
        for source_row in part.rows["source_row"].tolist():
            statement = templates.render("retract_row", batch.declaration)
            transaction.execute(statement, batch_id=batch.batch_id, source_row=source_row)
