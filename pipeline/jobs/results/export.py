"""The export job: mart tables as CSV, xlsx or Parquet."""

import errno
import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet
import xlsxwriter
from xlsxwriter.exceptions import XlsxWriterException

from pipeline.config import suggest
from pipeline.errors import GridhealthError
from pipeline.jobs.results.spreadsheet import write_csv
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.scores import results

Rows = Sequence[Sequence[Any]]

_ROWS_A_SHEET = 1_048_575
_ARROW_TYPES = {
    "boolean": pa.bool_(),
    **dict.fromkeys(("smallint", "integer", "bigint"), pa.int64()),
    **dict.fromkeys(("real", "double precision", "numeric"), pa.float64()),
    "date": pa.date32(),
    "timestamp with time zone": pa.timestamp("us", "UTC"),
}


def write(project: Project, names: list[str], format: str, folder: Path) -> list[Path]:
    """Every table comes from the same moment, even while a run publishes."""
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        schemas = _schemas(transaction, [name.removeprefix("mart.") for name in names])
        folder.mkdir(parents=True, exist_ok=True)
        if format == "xlsx":
            with replacing(path := folder / "gridhealth.xlsx") as draft:
                _write_workbook(transaction, schemas, draft)
            return [path]
        paths = [folder / f"{name}.{format}" for name in schemas]
        for path, (name, schema) in zip(paths, schemas.items(), strict=True):
            with replacing(path) as draft:
                pages = _pages(transaction, name, schema)
                if format == "csv":
                    write_csv(schema.names, (row for page in pages for row in page), draft)
                else:
                    _write_parquet(schema, pages, draft)
        return paths


def _schemas(transaction: Transaction, names: list[str]) -> dict[str, pa.Schema]:
    fields: dict[str, list[tuple[str, pa.DataType]]] = {}
    for column in transaction.rows(sql("report/mart_columns")):
        kind = _ARROW_TYPES.get(column["data_type"], pa.string())
        fields.setdefault(column["table_name"], []).append((column["column_name"], kind))
    for name in names:
        if name not in fields:
            raise GridhealthError(f'mart has no table "{name}"; {suggest(name, list(fields))}')
    names = names or [n for n in fields if not n.endswith("_history") and n != "dim_date"]
    return {name: pa.schema(fields[name]) for name in names}


def _pages(transaction: Transaction, name: str, schema: pa.Schema) -> Iterator[Rows]:
    """A user's view may have any type. What is no number, date or truth value goes as text."""
    casts = {pa.string(): "::text", pa.float64(): "::double precision"}
    return results.pages(transaction, name, {f.name: casts.get(f.type, "") for f in schema})


def _write_parquet(schema: pa.Schema, pages: Iterator[Rows], path: Path) -> None:
    with pyarrow.parquet.ParquetWriter(path, schema, compression="zstd") as writer:
        for page in pages:
            writer.write_table(pa.table(list(zip(*page, strict=True)), schema=schema))


def _write_workbook(transaction: Transaction, schemas: dict[str, pa.Schema], path: Path) -> None:
    # Zipped in memory, since xlsxwriter leaves a file that it could not finish open.
    zipped = io.BytesIO()
    with xlsxwriter.Workbook(zipped, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        bold = book.add_format({"bold": True})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        instant = book.add_format({"num_format": 'yyyy-mm-dd hh:mm:ss "UTC"'})
        for name, schema in schemas.items():
            sheet = book.add_worksheet(name[:31])
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(schema) - 1, 22)
            sheet.write_row(0, 0, schema.names, bold)
            rows = (row for page in _pages(transaction, name, schema) for row in page)
            for number, row in enumerate(rows, 1):
                if number > _ROWS_A_SHEET:
                    raise GridhealthError(
                        f"{name} has more rows than a sheet holds: export it as csv or parquet, "
                        "and name the other tables"
                    )
                for place, value in enumerate(row):
                    if isinstance(value, str):
                        sheet.write_string(number, place, value)
                    elif isinstance(value, datetime):
                        utc = value.astimezone(UTC).replace(tzinfo=None)
                        sheet.write_datetime(number, place, utc, instant)
                    elif isinstance(value, date):
                        sheet.write_datetime(number, place, value, day)
                    elif value is not None:
                        sheet.write(number, place, value)
    path.write_bytes(zipped.getbuffer())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file appears whole or not at all."""
    draft = path.with_name(f".{path.name}.part")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, os.strerror(error.errno or errno.EIO), str(path)) from None
    except XlsxWriterException as error:
        raise GridhealthError(f"{path} was not written: {error}") from None
    finally:
        draft.unlink(missing_ok=True)
