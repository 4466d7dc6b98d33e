"""A caller's frames and options, put in the form that the commands take."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.errors import GridhealthError

if TYPE_CHECKING:
    import pandas as pd


@contextmanager
def one_kind_of_error() -> Iterator[None]:
    """A wrong option or path raises GridhealthError, like everything else that a user can mend."""
    from pydantic import ValidationError

    from pipeline import config

    try:
        yield
    except ValidationError as error:
        raise GridhealthError(config.explain(error)) from None
    except OSError as error:
        raise GridhealthError(str(error)) from error


@contextmanager
def as_file(frame: pd.DataFrame, path: Path | None = None) -> Iterator[Path]:
    """The frame as a passing Parquet file, so that it is read by the same rules as any table."""
    import pandas as pd
    import pyarrow as pa
    import pyarrow.parquet

    if not isinstance(frame, pd.DataFrame):
        raise GridhealthError(f"give a pandas DataFrame, not a {type(frame).__name__}")
    if index_names := [name for name in frame.index.names if name and name not in frame]:
        frame = frame.reset_index(index_names)
    columns = []
    for _, values in frame.items():
        try:
            columns.append(pa.array(values, from_pandas=True))
        except pa.ArrowException:  # Numbers among text, such as 12.5 and "<0.1".
            columns.append(pa.array(values.astype("str"), from_pandas=True))
    with tempfile.TemporaryDirectory() as scratch:
        path = path or Path(scratch) / "frame.parquet"
        try:
            pyarrow.parquet.write_table(pa.table(columns, names=list(map(str, frame))), path)
            yield path
        except GridhealthError as error:
            raise GridhealthError(str(error).replace(str(path), "the frame")) from None
        finally:
            path.unlink(missing_ok=True)
