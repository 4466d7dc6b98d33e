"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.table import Block, Cells, Table


def read_parquet(path: Path) -> Table:
    with _opened(path) as file:
        headers = file.schema_arrow.names
        total = file.metadata.num_rows
        groups = [file.metadata.row_group(n) for n in range(file.num_row_groups)]
    row_bytes = max((g.total_byte_size // max(g.num_rows, 1) for g in groups), default=0)
    size = min(limits.rows_per_chunk(len(headers)), limits.CHUNK_BYTES // (row_bytes + 1) + 1)

    def blocks() -> Iterator[Block]:
        done = 0
        with _opened(path) as file:
            for batch in file.iter_batches(size):
                rows = np.arange(done, done + len(batch)) + 1
                done += len(batch)
                columns = [Cells.of_arrow(column) for column in batch.columns]
                yield Block(rows, columns, fraction_read=done / total)

    return Table(headers, blocks)


@contextmanager
def _opened(path: Path) -> Iterator[pq.ParquetFile]:
    try:
        with path.open("rb") as stream:
            yield pq.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = " ".join(str(error).split())
        raise GridhealthError(
            f"is a damaged or unfinished Parquet file ({cause}). Export it again."
        ) from None
