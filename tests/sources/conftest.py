from dataclasses import dataclass

import pandas as pd
import pytest

from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.files import read_file
from pipeline.sources.options import ReadOptions


@dataclass
class Result:
    chunks: list

    def __getitem__(self, name):
        """A column as plain values: None for null, and times as "2020-01-31 12:00" in UTC."""
        values = self.rows[name]
        if values.dtype.kind == "M":
            values = values.dt.strftime("%Y-%m-%d %H:%M")
        return [None if pd.isna(value) else value for value in values]

    @property
    def rows(self):
        return pd.concat([chunk.rows for chunk in self.chunks], ignore_index=True)

    @property
    def problems(self):
        """By source row."""
        return {
            chunk.rows.at[position, "source_row"]: reason
            for chunk in self.chunks
            for position, reason in chunk.problems.items()
        }

    @property
    def received(self):
        return [row for chunk in self.chunks for row in chunk.received.to_pylist()]

    @property
    def notices(self):
        return "\n".join(notice for chunk in self.chunks for notice in chunk.notices)


@pytest.fixture(scope="session")
def gather():
    """Gathers a reader's chunks, holding each to the contract of `Chunk`."""

    def gather(chunks, dataset):
        chunks = list(chunks)
        for chunk in chunks:
            assert list(chunk.rows) == list(chunks[0].rows)
            assert chunk.received.schema == chunks[0].received.schema
            assert chunk.rows.index.equals(pd.RangeIndex(len(chunk.rows)))
            assert len(chunk.rows) or (len(chunks) == 1 and chunk.notices)
            assert set(chunk.rows["source_row"]) <= set(chunk.received["source_row"].to_pylist())
            for name in chunk.rows.columns[1:]:
                assert chunk.rows[name].dtype == dataset.by_name[name].kind.dtype
        return Result(chunks)

    return gather


@pytest.fixture(scope="session")
def read(tmp_path_factory, gather):
    """Reads a path, or text or bytes saved as a file."""
    folder = tmp_path_factory.mktemp("files")

    def read(content, dataset="chromatography", name="export.csv", zone="UTC", **options):
        path = content
        if isinstance(content, str | bytes):
            path = folder / name
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        dataset = DATASETS[dataset] if isinstance(dataset, str) else dataset
        return gather(read_file(path, dataset, ReadOptions(**options), zone), dataset)

    return read


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which a file is refused."""

    def refusal(*arguments, **options):
        with pytest.raises(GridhealthError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return refusal


@pytest.fixture(params=[250_000, 1], ids=lambda rows: f"chunks_of_{rows}")
def any_chunk_size(request, monkeypatch):
    monkeypatch.setattr(limits, "CHUNK_ROWS", request.param)
