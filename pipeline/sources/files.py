"""A file of any supported format, read into chunks."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa

from pipeline.datasets import Dataset
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.chunk import Chunk
from pipeline.sources.formats.certificate import read_certificate
from pipeline.sources.formats.delimited import read_delimited
from pipeline.sources.formats.json_records import open_json
from pipeline.sources.formats.parquet import read_parquet
from pipeline.sources.formats.pdf import read_lines
from pipeline.sources.formats.text import TextFile
from pipeline.sources.formats.workbook import Workbook, open_markup, open_workbook
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.networks import is_network, read_network
from pipeline.sources.options import ReadOptions
from pipeline.sources.reading import read_table
from pipeline.sources.table import Block, Cells, Table

_PARQUET, _PDF = b"PAR1", b"%PDF"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_JSON = re.compile(r'\s*(\[\s*(\{|\]\s*$)|\{\s*["}])')
_JSON_NAME = re.compile(r"\.(nd)?jsonl?(\.gz)?$", re.IGNORECASE)
_MARKUP = re.compile(r"\s*(<[!?a-zA-Z]|%PDF)")
_TABLE_MARKUP = re.compile(r"<(\w+:)?(table|Workbook)\b", re.IGNORECASE)
_CONTROL_BYTES = bytes([*range(1, 9), *range(14, 26)])


def read_file(path: Path, dataset: Dataset, options: ReadOptions, timezone: str) -> Iterator[Chunk]:
    """The file's rows, in chunks. `timezone` is the project's.

    A cell that cannot be read is a problem of its row. What makes the whole file unsafe to read
    raises GridhealthError, which may come after some chunks: keep none of them.
    """
    matcher = Matcher(dataset, options)
    with naming(path), ExitStack() as cleanup:
        table = open_table(path, matcher, cleanup)
        yield from read_table(table, matcher, options, timezone, stem_of(path))


def stem_of(path: Path) -> str:
    """What {file} stands for in a constant."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Puts the file's name before any error."""
    try:
        yield
    except GridhealthError as error:
        error.args = (f"{path}: {str(error).removeprefix(f'{path}: ')}",)
        raise
    except OSError as error:
        raise GridhealthError(f"{path}: cannot be read ({error.strerror or error}).") from None


def open_table(path: Path, matcher: Matcher, cleanup: ExitStack) -> Table:
    opened = open_file(path, matcher.options, cleanup)
    return opened.table(matcher) if isinstance(opened, Workbook) else opened(matcher)


def open_file(
    path: Path, options: ReadOptions, cleanup: ExitStack
) -> Workbook | Callable[[Matcher], Table]:
    """The content tells the format: exports are often named for one and written in another."""
    if is_network(path):
        frames = read_network(path, options.breaker_types, options.assume_breakers)
        return lambda matcher: _network(frames, matcher.dataset)
    file = TextFile(path, options.encoding)
    magic = next(file.unpacked(), b"")[:2000]
    if magic.startswith((_PARQUET, _PDF, *_WORKBOOKS)):
        if file.is_packed:
            path = _unpack(file, Path(cleanup.enter_context(TemporaryDirectory())))
        if magic.startswith(_PDF):
            return partial(read_certificate, read_lines(path))
        return (lambda _: read_parquet(path)) if magic.startswith(_PARQUET) else open_workbook(path)

    is_binary = len(magic.translate(None, _CONTROL_BYTES)) < 0.97 * len(magic)
    start = "" if is_binary else next(file.pieces())
    if _MARKUP.match(start) and _TABLE_MARKUP.search(start):
        return open_markup(file, start)
    if is_binary or _MARKUP.match(start):
        raise GridhealthError(
            "is not a table that can be read: it may be a web page, XML or an archive. "
            "Save it as CSV, xlsx, Parquet or JSON."
        )
    if _JSON.match(start) or (start.strip() and _JSON_NAME.search(path.name)):
        return open_json(file, start)
    return lambda matcher: read_delimited(file, options.separator, matcher)


def _unpack(file: TextFile, folder: Path) -> Path:
    """Workbooks, PDFs and Parquet are read from the end, which a gzip stream cannot do."""
    path = folder / "unpacked"
    with path.open("wb") as unpacked:
        for piece in file.unpacked():
            if unpacked.tell() > limits.UNPACKED_WORKBOOK_BYTES:
                raise GridhealthError(
                    f"unpacks to more than the limit of {limits.UNPACKED_WORKBOOK_BYTES:,} bytes. "
                    "Unpack it first."
                )
            unpacked.write(piece)
    return path


def _network(frames: dict[str, pd.DataFrame], dataset: Dataset) -> Table:
    if dataset.name not in frames:
        raise GridhealthError(
            f"is a network model, which gives {', '.join(frames)} and not {dataset.name}."
        )
    frame = frames[dataset.name]
    arrays = pa.RecordBatch.from_pandas(frame, preserve_index=False).columns
    block = Block(np.arange(len(frame)) + 1, [Cells.of_arrow(array) for array in arrays])
    return Table(list(frame.columns), lambda: iter([block]))
