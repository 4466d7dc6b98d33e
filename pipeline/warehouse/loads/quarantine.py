"""Filing a batch's rejected rows in raw.quarantine."""

import json
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.warehouse import frames, templates
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import chunks
from pipeline.warehouse.loads.batches import Batch
from pipeline.warehouse.loads.chunks import Part

UNREADABLE = "unreadable"
INVALID = "invalid"
UNKNOWN_ASSET = "unknown_asset"
CONFLICT = "conflict"
BAD_CELL = "bad_cell"
"""The rest of the row is loaded."""

_to_json = json.JSONEncoder(ensure_ascii=False).encode
# So many rows of a chunk that wait for their assets are filed as runs, which is far cheaper.
_ROWS_FOR_RUNS = 5_000


def _describe(part: Part, rejections: pd.DataFrame) -> pd.DataFrame:
    typed = part.rows.loc[rejections.index]
    source_rows = typed.pop("source_row")
    as_json = typed.to_json(
        orient="records", lines=True, date_format="iso", date_unit="us", double_precision=15
    )
    return rejections.assign(
        position=rejections.index,
        file=part.file,
        source_row=source_rows,
        received=_received_json(part, source_rows).to_pandas().array,
        typed=as_json.rstrip("\n").split("\n"),
    )


def _received_json(part: Part, source_rows: pd.Series) -> pa.Array:
    lines = pd.Index(part.received.column(0).to_numpy())
    rows = part.received.remove_column(0).take(lines.get_indexer(source_rows))
    members = []
    for header, column in zip(rows.column_names, rows.columns, strict=True):
        coded = column.combine_chunks().dictionary_encode(null_encoding="encode")
        name = _to_json(header)
        distinct = [f"{name}: {_to_json(cell)}" for cell in coded.dictionary.to_pylist()]
        members.append(pa.array(distinct, pa.string()).take(coded.indices))
    return pc.binary_join_element_wise("{", pc.binary_join_element_wise(*members, ", "), "}", "")


def _describe_runs(part: Part, waiting: pd.DataFrame) -> pd.DataFrame:
    """A row for each reason, and so for each id. `waiting` has each row's `hash` and `day`."""
    waiting = waiting.assign(run=pd.factorize(waiting["reason"])[0]).sort_values(
        "run", kind="stable"
    )
    source_rows = part.rows["source_row"].loc[waiting.index]
    days = waiting[["run", "day"]].drop_duplicates()

    def joined(runs: pd.Series, values: pa.Array, separator: str) -> pd.Series:
        starts = np.append(0, np.bincount(runs).cumsum())
        lists = pa.ListArray.from_arrays(starts, values.cast(pa.string()).fill_null("NULL"))
        return pd.Series(pc.binary_join(lists, separator), described.index, "str")

    def as_array(runs: pd.Series, values: pa.Array) -> pd.Series:
        return "{" + joined(runs, values, ",") + "}"

    described = _describe(part, waiting.drop_duplicates("run")[["kind", "reason"]])
    return described.assign(
        run_positions=as_array(waiting["run"], pa.array(waiting.index)),
        run_source_rows=as_array(waiting["run"], pa.array(source_rows)),
        run_hashes=as_array(waiting["run"], pa.array(waiting["hash"])),
        run_days=as_array(days["run"], pa.array(days["day"]).cast(pa.date32())),
        run_received=joined(waiting["run"], _received_json(part, source_rows), "\n"),
    )


@dataclass(frozen=True)
class Described:
    kinds: pd.Series
    """Of every rejection, by position."""
    tables: list[pd.DataFrame]
    """Rows for raw.quarantine."""


class Rejected:
    """Gathers a batch's rejected rows, and files them at the end."""

    def __init__(self, transaction: Transaction, batch: Batch) -> None:
        self._transaction = transaction
        self._batch = batch
        self.count = 0
        self.with_bad_cells: set[int] = set()
        """The positions of the rows that lost only a cell. They are not in `count`."""
        transaction.run("load/quarantine/rejected")
        self._in_runs = frames.query(
            transaction, "load/quarantine/hashes_of_waiting_runs", dataset=batch.dataset
        )
        self._files_runs = False

    def describe(self, part: Part, rejections: pd.DataFrame, days: pd.Series) -> Described:
        """Add its place and content to each rejection (`kind`, `reason`, `asset_id`, by position).

        `days` are the rows' local dates. This needs no connection, so any thread can do it.
        """
        kinds, tables = rejections["kind"], []
        waiting = rejections[kinds == UNKNOWN_ASSET]
        self._files_runs |= len(waiting) >= _ROWS_FOR_RUNS
        has_runs = self._files_runs or len(self._in_runs)
        # Where unlisted rows are removed, the key of each rejected row is needed.
        if len(waiting) and has_runs and not self._batch.removes_unlisted:
            typed = pa.Table.from_pandas(part.rows.loc[waiting.index], preserve_index=False)
            hashes = chunks.row_hashes(typed, self._batch.system).view("int64")
            new = waiting.assign(hash=hashes, day=days)
            new = new[~new["hash"].isin(self._in_runs["hash"].to_numpy("int64"))]
            if self._files_runs and len(new):
                tables.append(_describe_runs(part, new))
            singly = [] if self._files_runs else new.index
            rejections = rejections[(kinds != UNKNOWN_ASSET) | rejections.index.isin(singly)]
        if len(rejections):
            tables.append(_describe(part, rejections))
        return Described(kinds, tables)

    def add(self, described: Described) -> None:
        is_cell = described.kinds == BAD_CELL
        if self.with_bad_cells and (now_whole := self.with_bad_cells & {*is_cell.index}):
            self.with_bad_cells -= now_whole
            self._transaction.execute(
                "DELETE FROM rejected WHERE position = ANY (%(rows)s)", rows=list(now_whole)
            )
        for table in described.tables:
            frames.insert(self._transaction, "rejected", table)
        self.with_bad_cells.update(is_cell.index[is_cell].tolist())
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
