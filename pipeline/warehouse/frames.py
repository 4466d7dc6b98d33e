"""Frames into and out of PostgreSQL, through COPY and Arrow."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pgpq
import pyarrow as pa
import pyarrow.csv

from pipeline import resources
from pipeline.warehouse.connection import Transaction

_TIMESTAMPTZ = 1184
_ARROW_TYPES = {  # By PostgreSQL's type OID. Any other type is read as text.
    16: pa.bool_(),
    **dict.fromkeys((20, 21, 23), pa.int64()),
    **dict.fromkeys((700, 701, 1700), pa.float64()),
    **dict.fromkeys((1082, 1114, _TIMESTAMPTZ), pa.timestamp("us")),
}
_ROWS_A_COPY = 200_000  # So that a large table is never in memory as text too.
_NULLABLE_DTYPES = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def select(transaction: Transaction, statement: str, /, **parameters: Any) -> pd.DataFrame:
    """A SELECT's result, in the dtypes that datasets use."""
    cursor = transaction.cursor
    subquery = f"(\n{cursor.mogrify(statement, parameters or None).decode()}\n) AS result"
    cursor.execute(f"SELECT * FROM {subquery} LIMIT 0")
    oids = {column.name: column.type_code for column in cursor.description or ()}
    instants = [name for name, oid in oids.items() if oid == _TIMESTAMPTZ]
    columns = ", ".join(
        quoted(name) + (f" AT TIME ZONE 'UTC' AS {quoted(name)}" if name in instants else "")
        for name in oids
    )
    text = io.BytesIO()
    cursor.copy_expert(
        f"COPY (SELECT {columns} FROM {subquery}) TO STDOUT (FORMAT csv, HEADER)", text
    )
    table = pyarrow.csv.read_csv(
        pa.BufferReader(text.getvalue()),
        read_options=pyarrow.csv.ReadOptions(block_size=1 << 24),
        parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True, ignore_empty_lines=False),
        convert_options=pyarrow.csv.ConvertOptions(
            column_types={name: _ARROW_TYPES.get(oid, pa.string()) for name, oid in oids.items()},
            true_values=["t"],
            false_values=["f"],
            null_values=[""],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )
    frame = to_frame(table)
    for name in instants:
        frame[name] = frame[name].dt.tz_localize("UTC")
    return frame


def query(transaction: Transaction, name: str, /, **parameters: Any) -> pd.DataFrame:
    """The result of `sql/NAME.sql`."""
    return select(transaction, resources.sql(name), **parameters)


def insert(transaction: Transaction, table: str, frame: pd.DataFrame) -> None:
    """As text, which the server casts to the table's types. NaN and infinities become NULL."""
    for start in range(0, len(frame), _ROWS_A_COPY):
        text = _as_csv(frame[start : start + _ROWS_A_COPY])
        _copy(transaction, table, list(frame), "csv", text)


def _as_csv(frame: pd.DataFrame) -> pa.Buffer:
    columns = {}
    for name, values in frame.items():
        if values.dtype == "float64":
            numbers = values.to_numpy()
            columns[name] = pa.array(numbers, mask=~np.isfinite(numbers))
        else:
            columns[name] = pa.array(values, from_pandas=True)
    text = pa.BufferOutputStream()
    # Arrow's writer emits stray bytes for an empty chunk, such as pd.concat can leave.
    batches = [batch for batch in pa.table(columns).to_batches() if batch.num_rows]
    options = pyarrow.csv.WriteOptions(include_header=False, batch_size=1 << 15)
    pyarrow.csv.write_csv(pa.Table.from_batches(batches), text, options)
    return text.getvalue()


@dataclass(frozen=True)
class Encoded:
    """Rows in COPY's binary format. Making them needs no connection, so any thread can."""

    columns: list[str]
    data: bytes

    @classmethod
    def of(cls, rows: pa.Table) -> "Encoded":
        """The rows' types must be exactly the table's."""
        encoder = pgpq.ArrowToPostgresBinaryEncoder(rows.schema)
        parts = [encoder.write_header(), *map(encoder.write_batch, rows.to_batches())]
        return cls(rows.column_names, b"".join([*parts, encoder.finish()]))

    def copy_into(self, transaction: Transaction, table: str) -> None:
        _copy(transaction, table, self.columns, "binary", self.data)


def _copy(
    transaction: Transaction, table: str, columns: list[str], format: str, data: bytes | pa.Buffer
) -> None:
    statement = f"COPY {table} ({', '.join(map(quoted, columns))}) FROM STDIN (FORMAT {format})"
    transaction.cursor.copy_expert(statement, pa.BufferReader(data), size=1 << 20)


def to_frame(table: pa.Table) -> pd.DataFrame:
    return table.to_pandas(types_mapper=_NULLABLE_DTYPES.get)


def pack(table: pa.Table) -> bytes:
    """A table as a compressed Arrow IPC stream, for a bytea column."""
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="zstd")
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    packed: bytes = sink.getvalue().to_pybytes()
    return packed


def unpack(packed: bytes | memoryview) -> pa.Table:
    return pa.ipc.open_stream(bytes(packed)).read_all()
