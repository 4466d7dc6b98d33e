"""Parquet files."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.table import Block, Cells, Table

_VALUE_BYTES = 4


def read_parquet(path: Path) -> Table:
    with _opened(path) as file:
        headers = file.schema_arrow.names
        total = file.metadata.num_rows
        groups = [file.metadata.row_group(n) for n in range(file.num_row_groups)]
        leaves = [file.schema.column(at) for at in range(len(file.schema))]
    limits.check_columns(len(leaves))
    chunks = [(leaf, group.column(at)) for group in groups for at, leaf in enumerate(leaves)]
    packed = path.stat().st_size
    declared = sum(
        max(chunk.total_uncompressed_size, chunk.num_values * max(_VALUE_BYTES, leaf.length))
        for leaf, chunk in chunks
    )
    limits.check_unpacked(declared, packed)
    # Text that is stored once and used in every row is measured before it is spelt out.
    coded = {
        leaf.path
        for leaf, chunk in chunks
        if leaf.physical_type == "BYTE_ARRAY" and chunk.has_dictionary_page
    }
    row_bytes = max((g.total_byte_size // max(g.num_rows, 1) for g in groups), default=0)
    size = min(limits.rows_per_chunk(len(headers)), limits.CHUNK_BYTES // (row_bytes + 1) + 1)

    def blocks() -> Iterator[Block]:
        done = unpacked = 0
        with _opened(path, coded) as file:
            for batch in file.iter_batches(size):
                unpacked += sum(map(_spelt_out_bytes, batch.columns))
                limits.check_unpacked(unpacked, packed)
                rows = np.arange(done, done + len(batch)) + 1
                done += len(batch)
                columns = [Cells.of_arrow(column) for column in batch.columns]
                yield Block(rows, columns, fraction_read=done / total)

    return Table(headers, blocks)


def _spelt_out_bytes(values: pa.Array) -> int:
    if pa.types.is_dictionary(values.type):
        return int(pc.sum(pc.binary_length(values.dictionary).take(values.indices)).as_py() or 0)
    if pa.types.is_struct(values.type):
        return sum(map(_spelt_out_bytes, values.flatten()))
    return _spelt_out_bytes(values.values) if pa.types.is_nested(values.type) else 0


@contextmanager
def _opened(path: Path, coded: Collection[str] = ()) -> Iterator[pq.ParquetFile]:
    try:
        with path.open("rb") as stream:
            yield pq.ParquetFile(
                stream, buffer_size=1 << 20, pre_buffer=False, read_dictionary=list(coded)
            )
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = " ".join(str(error).split())
        raise GridhealthError(
            f"is a damaged or unfinished Parquet file ({cause}). Export it again."
        ) from None
