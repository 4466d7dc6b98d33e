"""raw.chunk: what each batch held, both as text and as it was typed.

A source often sends its whole history again. A row that its last delivery had too is not stored
again: the chunk notes its address instead, which is the chunk that stores it and its place there.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from pipeline.resources import sql
from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads.batches import Batch

_PROBLEM = "_problem"
_BAD_CELLS = "_bad_cells"
_FORMS = ("received", "typed")
_ADDRESS = ("batch_id", "first_position", "place")


@dataclass(frozen=True)
class Part:
    """A run of a batch's rows. Its frame and series are indexed by position in the batch."""

    file: str
    rows: pd.DataFrame
    problems: pd.Series
    received: pa.Table
    bad_cells: pd.Series
    """For the problems that are only of single cells: their columns, separated by spaces."""


def row_hashes(table: pa.Table, salt: str = "") -> np.ndarray:
    """Of each row's cells and of the columns' names and types, but not of its `source_row`."""
    table = table.drop_columns("source_row")
    layout = np.array([salt + str([(f.name, str(f.type)) for f in table.schema])], object)
    hashes = np.repeat(pd.util.hash_array(layout), len(table))
    for column in table.columns:
        coded = column.combine_chunks().dictionary_encode()
        values = coded.dictionary.to_numpy(zero_copy_only=False)
        with_blank = np.append(pd.util.hash_array(values, categorize=False), np.uint64(1))
        hashes = pd.util.hash_array(hashes ^ with_blank[coded.indices.fill_null(-1).to_numpy()])
    return hashes


class _Stored:
    """Where each row of a batch is stored in one form, by the row's hash."""

    def __init__(self, transaction: Transaction, batch_id: int, form: str) -> None:
        reader = _Reader(transaction, batch_id, form)
        stored = (reader.read(chunk["first_position"]) for chunk in _list(transaction, batch_id))
        hashes, addresses = zip(*((row_hashes(rows), at) for rows, at in stored), strict=True)
        # Sorted, since a hash table of millions of rows is larger, and slower to build.
        self._hashes, self._rows = np.unique(np.concatenate(hashes), return_index=True)
        self._addresses = np.concatenate(addresses)

    def find(self, rows: pa.Table) -> tuple[np.ndarray, np.ndarray]:
        """Which rows are new, and an address for each that is right for the others."""
        hashes, which = np.unique(row_hashes(rows), return_inverse=True)
        nearest = np.searchsorted(self._hashes, hashes).clip(max=len(self._hashes) - 1)
        return (self._hashes[nearest] != hashes)[which], self._addresses[self._rows[nearest][which]]


class ChunkWriter:
    """Turns parts into rows of raw.chunk. Only making it needs the connection."""

    def __init__(self, transaction: Transaction, batch: Batch, *, may_repeat: bool) -> None:
        self._batch_id = batch.batch_id
        last = may_repeat and transaction.value(sql("load/chunks/last_delivery"), **asdict(batch))
        self._known = {form: _Stored(transaction, last, form) for form in _FORMS if last}

    def encode(self, part: Part) -> frames.Encoded:
        first = int(part.rows.index[0])
        notes = {_PROBLEM: part.problems.astype("str"), _BAD_CELLS: part.bad_cells}
        typed = pa.Table.from_pandas(part.rows.assign(**notes), preserve_index=False)
        chunk = {
            "batch_id": [self._batch_id],
            "first_position": [first],
            "row_count": pa.array([len(part.rows)], pa.int32()),
            "file": [part.file],
        }
        refers_to: set[int] = set()
        for form, rows in zip(
            _FORMS, (part.received, typed.replace_schema_metadata()), strict=True
        ):
            new, addresses = self._without_repeats(form, rows, first)
            chunk[form] = [frames.pack(new)]
            if addresses is not None:
                chunk[f"{form}_addresses"] = [_pack_addresses(addresses, rows["source_row"])]
                refers_to.update(np.unique(addresses[:, 0]).tolist())
        if refers_to:
            chunk["refers_to"] = [sorted(refers_to - {self._batch_id})]
        return frames.Encoded.of(pa.table(chunk))

    def _without_repeats(
        self, form: str, rows: pa.Table, first: int
    ) -> tuple[pa.Table, np.ndarray | None]:
        if form not in self._known:
            return rows, None
        is_new, addresses = self._known[form].find(rows)
        if is_new.mean() > 0.9:
            return rows, None
        addresses[is_new] = _own_addresses(self._batch_id, first, is_new.sum())
        return rows.filter(is_new), addresses


def _own_addresses(batch_id: int, first: int, count: int) -> np.ndarray:
    return np.column_stack([np.full(count, batch_id), np.full(count, first), np.arange(count)])


def _pack_addresses(addresses: np.ndarray, source_rows: pa.ChunkedArray) -> bytes:
    """As steps from the row before, which are nearly all alike and compress to almost nothing."""
    steps = np.diff(np.column_stack([addresses, source_rows.to_numpy()]), axis=0, prepend=0)
    return frames.pack(pa.table(list(steps.T), names=[*_ADDRESS, "source_row"]))


class _Reader:
    """One form of a batch's chunks, with the rows that they repeat put back."""

    def __init__(self, transaction: Transaction, batch_id: int, form: str) -> None:
        self._transaction = transaction
        self._batch_id = batch_id
        self._form = form
        self._last_used: dict[tuple[int, int], pa.Table] = {}

    def read(self, first: int) -> tuple[pa.Table, np.ndarray]:
        """A chunk's rows, and the address of each."""
        packed = self._payload(f"{self._form}_addresses", self._batch_id, first)
        if packed is None:
            rows = frames.unpack(self._payload(self._form, self._batch_id, first))
            return rows, _own_addresses(self._batch_id, first, len(rows))
        numbers = frames.unpack(packed).to_pandas().cumsum()
        holders = numbers.groupby(["batch_id", "first_position"])
        self._last_used = {
            key: self._last_used.get(key) or frames.unpack(self._payload(self._form, *key))
            for key in holders.size().index.tolist()
        }
        starts = np.cumsum([0, *map(len, self._last_used.values())])
        places = starts[holders.ngroup()] + numbers["place"].to_numpy()
        rows = pa.concat_tables(self._last_used.values()).take(places)
        at = rows.column_names.index("source_row")
        rows = rows.set_column(at, "source_row", pa.array(numbers["source_row"]))
        return rows, numbers[list(_ADDRESS)].to_numpy()

    def _payload(self, column: str, batch_id: int, first: int) -> memoryview:
        payload: memoryview = self._transaction.value(
            f"SELECT {column} FROM raw.chunk WHERE (batch_id, first_position) = %(chunk)s",
            chunk=(batch_id, first),
        )
        return payload


def _list(transaction: Transaction, batch_id: int) -> list[dict]:
    return transaction.rows(sql("load/chunks/of_batch"), batch_id=batch_id)


def parts(
    transaction: Transaction, batch_id: int, positions: Sequence[int] | None = None
) -> Iterator[Part]:
    """What a batch held: all of it, or the rows at some positions."""
    received, typed = (_Reader(transaction, batch_id, form) for form in _FORMS)
    chosen = None if positions is None else np.asarray(positions, np.int64)
    for chunk in _list(transaction, batch_id):
        first = chunk["first_position"]
        held = pd.RangeIndex(first, first + chunk["row_count"])
        wanted = held if chosen is None else held[held.isin(chosen)]
        if wanted.empty:
            continue
        rows = frames.to_frame(typed.read(first)[0]).set_axis(held).loc[wanted]
        rows = rows.astype({"source_row": "int64"})
        rows = rows[rows["source_row"] != chunk["cut_row"]]
        problems = rows.pop(_PROBLEM).dropna()
        bad_cells = rows.pop(_BAD_CELLS).dropna() if _BAD_CELLS in rows else problems[:0]
        yield Part(chunk["file"], rows, problems, received.read(first)[0], bad_cells)
