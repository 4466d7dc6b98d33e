"""A file of any supported format, read into chunks."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa

from pipeline.datasets import Dataset, Kind
from pipeline.errors import GridhealthError
from pipeline.sources.chunk import SOURCE_ROW, Chunk
from pipeline.sources.options import ReadOptions


def read_file(path: Path, dataset: Dataset, options: ReadOptions, timezone: str) -> Iterator[Chunk]:
    text = pd.read_csv(path, dtype="str", keep_default_na=False, na_values=[""])
    lines = pd.Series(range(2, len(text) + 2), dtype="int64")
    received = pa.Table.from_pandas(pd.concat([lines.rename(SOURCE_ROW), text], axis=1))
    text = text.rename(columns=options.map).assign(**{k: str(v) for k, v in options.set.items()})
    rows = pd.DataFrame({SOURCE_ROW: lines})
    for column in dataset.columns:
        if column.name not in text:
            if column.required:
                raise GridhealthError(f"{path}: no column {column.name}")
            continue
        cells = text[column.name]
        if column.kind is Kind.INSTANT:
            stamps = [pd.Timestamp(cell) for cell in cells]
            zone = options.timezone or timezone
            cells = pd.to_datetime([s if s.tz else s.tz_localize(zone) for s in stamps], utc=True)
        elif column.kind is Kind.DATE:
            cells = pd.to_datetime(cells, format="ISO8601")
        elif column.kind is Kind.BOOLEAN:
            cells = cells.str.lower().map({"true": True, "false": False, "1": True, "0": False})
        elif column.kind is not Kind.TEXT:
            cells = pd.to_numeric(cells)
        rows[column.name] = cells.astype(column.kind.dtype)
    if len(rows):
        yield Chunk(rows, pd.Series([], dtype="str"), received.replace_schema_metadata())
