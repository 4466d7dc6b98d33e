"""raw.batch and raw.chunk: every load, and what it held."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import pandas as pd
import pyarrow as pa

from pipeline.datasets import DATASETS, Dataset
from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction

_PROBLEM = "_problem"
_BAD_CELLS = "_bad_cells"


@dataclass(frozen=True)
class Batch:
    """A row of raw.batch, as far as it is known before the rows are read."""

    dataset: str
    source: str
    origin: str
    system: str = ""
    priority: int | None = None
    forced: bool = False
    replaces_all: bool = False
    registers_assets: bool = False
    lists_all: bool = False
    is_confirmed: bool = False
    query: str | None = None
    fingerprint: str | None = None
    content_sha256: str | None = None
    content_bytes: int | None = None
    batch_id: int = 0

    @property
    def declaration(self) -> Dataset:
        return DATASETS[self.dataset]

    @property
    def removes_unlisted(self) -> bool:
        return self.lists_all or self.declaration.is_snapshot

    @property
    def may_destroy(self) -> bool:
        """Whether the user has said to apply it, however much it clears or removes."""
        return self.forced or self.replaces_all or self.is_confirmed


@dataclass(frozen=True)
class Part:
    """A run of a batch's rows. `rows` and `problems` are indexed by position in the batch."""

    file: str
    rows: pd.DataFrame
    problems: pd.Series
    received: pa.Table
    bad_cells: pd.Series
    """For the problems that are only of single cells: their columns, separated by spaces."""


def begin(transaction: Transaction, batch: Batch) -> Batch:
    """Record a batch, and give it its id."""
    values = asdict(batch)
    del values["batch_id"]
    batch_id = transaction.value(
        f"INSERT INTO raw.batch ({', '.join(values)}) VALUES %(values)s RETURNING batch_id",
        values=tuple(values.values()),
    )
    return replace(batch, batch_id=batch_id)


def update(transaction: Transaction, batch_id: int, **values: Any) -> None:
    assignments = ", ".join(f"{name} = %({name})s" for name in values)
    transaction.execute(
        f"UPDATE raw.batch SET {assignments} WHERE batch_id = %(batch_id)s",
        batch_id=batch_id,
        **values,
    )


def find(transaction: Transaction, *, since: int = 0, **equal_to: Any) -> list[Batch]:
    """The batches from an id on that have these values, oldest first. A list means any of it."""
    names = ", ".join(field.name for field in fields(Batch))
    conditions = "".join(
        f" AND {name} = " + (f"ANY (%({name})s)" if isinstance(value, list) else f"%({name})s")
        for name, value in equal_to.items()
    )
    statement = (
        f"SELECT {names} FROM raw.batch WHERE batch_id >= %(since)s{conditions} ORDER BY batch_id"
    )
    return [Batch(**row) for row in transaction.rows(statement, since=since, **equal_to)]


def encode_part(batch: Batch, part: Part) -> frames.Encoded:
    """A part as its row of raw.chunk."""
    typed = part.rows.assign(**{_PROBLEM: part.problems.astype("str"), _BAD_CELLS: part.bad_cells})
    table = pa.Table.from_pandas(typed, preserve_index=False).replace_schema_metadata()
    chunk = {
        "batch_id": [batch.batch_id],
        "first_position": [part.rows.index[0]],
        "row_count": pa.array([len(part.rows)], pa.int32()),
        "file": [part.file],
        "received": [frames.pack(part.received)],
        "typed": [frames.pack(table)],
    }
    return frames.Encoded.of(pa.table(chunk))


def parts(
    transaction: Transaction, batch_id: int, positions: Sequence[int] | None = None
) -> Iterator[Part]:
    """What a batch held: all of it, or the rows at some positions."""
    chunks = transaction.rows(
        "SELECT first_position, row_count, file, cut_row FROM raw.chunk JOIN raw.batch "
        "USING (batch_id) WHERE batch_id = %(batch_id)s ORDER BY first_position",
        batch_id=batch_id,
    )
    for chunk in chunks:
        first = chunk["first_position"]
        held = pd.RangeIndex(first, first + chunk["row_count"])
        wanted = held if positions is None else held[held.isin(positions)]
        if wanted.empty:
            continue
        [payload] = transaction.rows(
            "SELECT received, typed FROM raw.chunk "
            "WHERE batch_id = %(batch_id)s AND first_position = %(first)s",
            batch_id=batch_id,
            first=first,
        )
        rows = frames.to_frame(frames.unpack(payload["typed"])).set_axis(held).loc[wanted]
        rows = rows.astype({"source_row": "int64"})
        rows = rows[rows["source_row"] != chunk["cut_row"]]
        problems = rows.pop(_PROBLEM).dropna()
        bad_cells = rows.pop(_BAD_CELLS).dropna() if _BAD_CELLS in rows else problems[:0]
        yield Part(chunk["file"], rows, problems, frames.unpack(payload["received"]), bad_cells)
