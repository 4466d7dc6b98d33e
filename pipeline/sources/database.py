"""A query on another system's database, read into a table."""

import pickle
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import IO, Any
from zoneinfo import ZoneInfo

import numpy as np
import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from pipeline.datasets import Dataset
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.chunk import Chunk
from pipeline.sources.databases import connecting, drivers, failures
from pipeline.sources.databases import watermark as watermarks
from pipeline.sources.databases.address import Address
from pipeline.sources.databases.failures import SourceUnavailableError
from pipeline.sources.databases.query import Query
from pipeline.sources.databases.watermark import Watermark
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.options import ReadOptions
from pipeline.sources.reading import read_table
from pipeline.sources.table import Block, Cells, Table, listed, quoted

_LAST_CHANGE = re.compile("updat|modif|change(?!r)|altera|a(c?)tualiz|rowver", re.IGNORECASE)


@dataclass(frozen=True)
class Fetched:
    """A query's whole result, waiting on disk. `source_row` counts the rows returned."""

    table: Table
    watermark: Watermark | None
    """The greatest value of the watermark column; a time has a zone if the source's has."""
    likely_watermark: str | None
    """The column that, by its name and values, says when a row was last changed."""

    def chunks(self, dataset: Dataset, options: ReadOptions, timezone: str) -> Iterator[Chunk]:
        return read_table(self.table, Matcher(dataset, options), options, timezone)


@contextmanager
def fetch(
    address: Address,
    query: str,
    timezone: str,
    watermark: str | None = None,
    since: Watermark | None = None,
    most_rows: int | None = None,
) -> Iterator[Fetched]:
    """Run a query to its end, and log out. Neither database then waits for the other.

    With `since`, it gives the rows whose `watermark` column is blank or at least that. `timezone`
    is that of times which state none. No message holds a password.
    """
    zone = ZoneInfo(timezone)
    with tempfile.TemporaryFile() as file:
        with _explaining(address, "cannot connect", ". Check the address and the login"):
            connection = connecting.connect(address)
        with _explaining(address, "the query failed"), connection:
            connecting.begin_read_only(connection)
            if most_rows and connection.dialect.name in ("mysql", "mariadb"):
                # Its drivers cannot leave a result before the end.
                connection.exec_driver_sql(f"SET sql_select_limit = {most_rows:d}")
            parsed = Query.parse(query, connection.dialect.name)
            statement, notices = _statement(connection, parsed, watermark, since, zone)
            uncommitted = _oldest_open_rowversion(connection) if watermark else None
            result = connection.execute(statement, execution_options={"stream_results": True})
            fetched = _spool(result, _Spool(file), watermark, zone, most_rows, uncommitted)
        notices += fetched.table.notices
        yield replace(fetched, table=replace(fetched.table, notices=notices))


def select_all(address: Address, table: str) -> str:
    """The query for a whole table or view, which may be given as schema.name."""
    marks = {"mysql": ("`", "`"), "mariadb": ("`", "`"), "mssql": ("[", "]")}
    opening, closing = marks.get(address.url.get_backend_name(), ('"', '"'))
    parts = (
        # A plain name is left for the server to fold, as it would if the user typed it.
        part
        if re.fullmatch(rf"[A-Za-z_]\w*|{re.escape(opening)}[^{closing}]+{closing}", part)
        else opening + part.replace(closing, closing * 2) + closing
        for part in table.split(".")
    )
    return f"SELECT * FROM {'.'.join(parts)}"


@contextmanager
def _explaining(address: Address, what: str, advice: str = "") -> Iterator[None]:
    """Whatever a driver raises is this source's failure alone."""
    try:
        yield
    except GridhealthError as error:
        raise GridhealthError(address.message(str(error))) from None
    except Exception as error:
        kind = SourceUnavailableError if failures.is_transient(error) else GridhealthError
        raise kind(address.message(f"{what}: {failures.cause(error)}{advice}")) from None


def _statement(
    connection: sa.Connection,
    query: Query,
    watermark: str | None,
    since: Watermark | None,
    zone: ZoneInfo,
) -> tuple[sa.Executable, tuple[str, ...]]:
    """What to run, and what to tell the user. A query that cannot be filtered is read whole."""

    def whole(reason: str) -> tuple[sa.Executable, tuple[str, ...]]:
        notice = f"Every run reads all the rows, despite the `watermark`: {reason}."
        return query.as_written(), (notice,) if watermark else ()

    if not watermark and query.dialect != "oracle":
        return query.as_written(), ()
    select = query.as_subquery()
    try:
        with connection.execute(select.where(sa.text("0 = 1"))) as empty:
            names = list(empty.keys())
            zoned = drivers.losing_their_offset(empty.cursor.description)
    except DBAPIError as error:
        if failures.is_transient(error):
            raise
        connecting.begin_read_only(connection)
        return whole("the server does not take the query as a subquery")
    if (order := query.outer_order(names)) is None:
        return whole("the query is ordered by a column that it does not select")

    columns: list[sa.ColumnClause[Any]] = [sa.column(name) for name in names]
    position = _position(watermark, names) if watermark else None
    if position is not None and since is not None:
        column = columns[position]
        some = select.with_only_columns(column).where(column.is_not(None)).limit(1)
        sample = datetime.now(UTC) if position in zoned else connection.execute(some).scalar()
        select = select.where(watermarks.rows_to_read(column, since, sample, zone, query.dialect))
    elif not zoned:
        return query.as_written(), ()
    if zoned:
        select = select.with_only_columns(
            *(drivers.as_utc_text(c) if at in zoned else c for at, c in enumerate(columns))
        )
    return select.order_by(*order), ()


def _oldest_open_rowversion(connection: sa.Connection) -> bytes | None:
    """Ask SQL Server, before the query, from which rowversion on rows may yet be committed.

    The whole database shares the counter, so no look-back is sure to reach that far.
    """
    if connection.dialect.name != "mssql":
        return None
    try:
        return connection.execute(sa.text("SELECT MIN_ACTIVE_ROWVERSION()")).scalar()
    except DBAPIError as error:  # Not every edition has rowversions.
        if failures.is_transient(error):
            raise
        connecting.begin_read_only(connection)
        return None


def _position(watermark: str, names: Sequence[str]) -> int:
    for spell in (str, str.casefold):
        if spell(watermark) in (spelt := list(map(spell, names))):
            return spelt.index(spell(watermark))
    raise GridhealthError(
        f"the query has no column {quoted(watermark)}. Select it, or set `watermark` to one of "
        f"{listed(names)}."
    )


class _Spool:
    """Blocks in a temporary file, to be read any number of times."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._starts: list[int] = []

    def add(self, block: Block) -> None:
        try:
            self._starts.append(self._file.tell())
            pickle.dump(block, self._file)
            self._file.flush()
        except OSError as error:
            raise GridhealthError(
                f"cannot keep the rows in {tempfile.gettempdir()} ({error.strerror}). "
                "Make room there, or set TMPDIR."
            ) from None

    def blocks(self) -> Iterator[Block]:
        for number, start in enumerate(self._starts, 1):
            self._file.seek(start)
            yield replace(pickle.load(self._file), fraction_read=number / len(self._starts))


def _spool(
    result: sa.CursorResult[Any],
    spool: _Spool,
    watermark: str | None,
    zone: ZoneInfo,
    most_rows: int | None,
    uncommitted: bytes | None,
) -> Fetched:
    names, description = list(result.keys()), result.cursor.description
    if zoned := drivers.losing_their_offset(description):
        raise GridhealthError(
            f"the driver would drop the time zone of {quoted(names[zoned[0]])}. "
            "Give each of the query's columns a name of its own."
        )
    position = _position(watermark, names) if watermark else None
    reached = likely = None
    notices: tuple[str, ...] = ()
    # Python's objects weigh ten times their text, so these runs are shorter than a file's.
    size, done = most_rows or limits.rows_per_chunk(len(names) * 4), 0
    while done != most_rows and (rows := result.fetchmany(size)):
        columns = drivers.columns_of(rows, description, result.dialect.name)
        spool.add(Block(np.arange(len(rows)) + done + 1, list(map(Cells.of_values, columns))))
        if not done:
            likely = _likely_watermark(names, columns)
        done += len(rows)
        if position is not None:
            marks = [
                watermarks.of_value(min(v, uncommitted) if uncommitted and type(v) is bytes else v)
                for v in set(columns[position]) - {None}
            ]
            reached = watermarks.greatest([reached, *marks], zone)
            if None in marks:
                notices = ("Some watermarks are neither numbers nor ISO times, and do not count.",)
    result.close()
    return Fetched(Table(names, spool.blocks, notices=notices, watermark=position), reached, likely)


def _likely_watermark(names: Sequence[str], columns: Sequence[Sequence[Any]]) -> str | None:
    for name, values in zip(names, columns, strict=True):
        value = next((value for value in values if value is not None), None)
        if _LAST_CHANGE.search(name) and watermarks.tells_of_a_moment(value):
            return name
    return None
