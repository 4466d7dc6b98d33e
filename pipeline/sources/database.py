"""A query on another system's database, read into chunks."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError, SQLAlchemyError

from pipeline.datasets import Dataset
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.chunk import Chunk, Watermark
from pipeline.sources.headers import Matcher
from pipeline.sources.options import ReadOptions
from pipeline.sources.reading import read_table
from pipeline.sources.table import Block, Table, listed, quoted

_CONNECT_SECONDS = 15
_QUOTED_OR_COMMENT = re.compile(r"""'[^']*'|"[^"]*"|(\$\w*\$).*?\1|--[^\n]*|/\*.*?\*/""", re.DOTALL)
_SECRET_KEY = re.compile("pass|pwd|secret|token|key|odbc_connect", re.IGNORECASE)


class SourceUnavailableError(GridhealthError):
    """The database could not be reached, or went away: another try may succeed."""


def read_query(
    url: str,
    query: str,
    dataset: Dataset,
    options: ReadOptions,
    timezone: str,
    watermark: str | None = None,
    since: Watermark | None = None,
) -> Iterator[Chunk]:
    """The query's rows whose `watermark` column is null or at least `since`, as `read_file` does.

    `source_row` counts the rows returned. No message holds a password.
    """
    address = _address(url)
    zone = ZoneInfo(options.timezone or timezone)
    try:
        with _connected(address) as connection:
            table = _table(connection, _one_statement(query), watermark, since, zone)
            yield from read_table(table, Matcher(dataset, options), options, timezone)
    except SQLAlchemyError as error:
        kind = SourceUnavailableError if _may_pass(error, address) else GridhealthError
        raise kind(_message(address, f"the query failed: {_cause(error)}")) from None
    except GridhealthError as error:
        raise type(error)(_message(address, str(error))) from None


def _address(url: str) -> sa.URL:
    try:
        address = sa.make_url(url)
    except (ArgumentError, ValueError):
        address = None
    # An @ in a password leaves the rest of it in the host or the database, which messages show.
    if address is None or (address.password and "@" in f"{address.host}{address.database}"):
        raise GridhealthError(
            "the database's `url` is not of the form dialect://user:password@host/database. "
            "In a password, write @ as %40 and / as %2F."
        )
    if address.drivername in ("postgres", "postgresql"):
        return address.set(drivername="postgresql+psycopg2")
    return address


@contextmanager
def _connected(address: sa.URL) -> Iterator[sa.Connection]:
    """A connection that cannot write where the database can promise it, and never commits."""
    backend = address.get_backend_name()
    if backend == "sqlite" and address.database and "uri" not in address.query:
        # Opened this way, a wrong path is an error and not a new empty database.
        address = address.set(database=f"file:{quote(address.database)}")
        address = address.update_query_dict({"mode": "ro", "uri": "true"})
    if address.drivername.startswith("postgresql+psycopg"):
        defaults = {"connect_timeout": str(_CONNECT_SECONDS), "keepalives_idle": "60"}
        address = address.set(query=defaults | dict(address.query))
    try:
        engine = sa.create_engine(address, poolclass=sa.NullPool)
    except (ImportError, ArgumentError, ValueError, TypeError) as error:
        raise GridhealthError(
            f"no driver opens this `url` ({error}). Check it, or install the driver."
        ) from None
    try:
        connection = engine.connect()
    except SQLAlchemyError as error:
        raise SourceUnavailableError(
            f"cannot connect: {_cause(error)}. Check the `url`, and that the database is up."
        ) from None
    with connection:
        if backend == "sqlite":
            connection.exec_driver_sql("PRAGMA query_only = ON")
        elif backend in ("postgresql", "mysql", "mariadb", "oracle"):
            connection.exec_driver_sql("SET TRANSACTION READ ONLY")
        yield connection


def _one_statement(query: str) -> str:
    """The query without a last semicolon, and with no colon taken for a parameter."""
    code = _QUOTED_OR_COMMENT.sub(lambda found: " " * len(found[0]), query)
    statement, _, rest = code.partition(";")
    if rest.strip("; \t\r\n"):
        raise GridhealthError("the `query` holds several statements. Keep one SELECT.")
    return query[: len(statement)].replace(":", r"\:")


def _table(
    connection: sa.Connection,
    query: str,
    watermark: str | None,
    since: Watermark | None,
    zone: ZoneInfo,
) -> Table:
    def run(statement: sa.Executable) -> sa.CursorResult[Any]:
        return connection.execute(statement, execution_options={"stream_results": True})

    statement: sa.Executable = sa.text(query)
    position = None
    if watermark:
        everything = sa.select(sa.text("*")).select_from(sa.text(f"(\n{query}\n) source_rows"))
        names = list(connection.execute(everything.where(sa.false())).keys())
        position = _position(watermark, names)
        if since is not None:
            column: sa.ColumnClause[Any] = sa.column(names[position])
            some = everything.with_only_columns(column).where(column.is_not(None)).limit(1)
            sample = connection.execute(some).scalar()
            recent = _at_least(column, since, sample, zone, connection.dialect.name)
            statement = everything.where(sa.or_(recent, column.is_(None)))
    unread = [run(statement)]
    headers = list(unread[0].keys())

    def blocks() -> Iterator[Block]:
        done = 0
        with unread.pop() if unread else run(statement) as result:
            # Python's objects weigh ten times their text, so these runs are shorter than a file's.
            while rows := result.fetchmany(limits.rows_per_chunk(len(headers) * 4)):
                block = Block.of_rows(range(done + 1, done + len(rows) + 1), rows)
                done += len(rows)
                if position is not None:
                    block = _with_watermark(block, {row[position] for row in rows}, zone)
                yield block

    return Table(headers, blocks, watermark=position)


def _position(watermark: str, names: Sequence[str]) -> int:
    for spell in (str, str.casefold):
        if spell(watermark) in (spelt := list(map(spell, names))):
            return spelt.index(spell(watermark))
    raise GridhealthError(
        f"the query has no column {quoted(watermark)}. Select it, or set `watermark` to one of "
        f"{listed(names)}."
    )


def _at_least(
    column: sa.ColumnClause[Any], since: Watermark, sample: Any, zone: ZoneInfo, dialect: str
) -> sa.ColumnElement[bool]:
    """The comparison in the column's own terms, of which `sample` is one value."""
    mark = _as_watermark(sample)
    if mark is None or isinstance(mark, datetime) != isinstance(since, datetime):
        return sa.true()
    if not isinstance(mark, datetime) or not isinstance(since, datetime):
        return column >= since
    since = since.astimezone(zone) if since.tzinfo else since.replace(tzinfo=zone)
    wall = since.replace(tzinfo=None)
    if isinstance(sample, datetime):
        return column >= (since if sample.tzinfo else wall)
    if isinstance(sample, date):
        return column >= wall.date()
    if dialect != "sqlite":
        # Text compares by its date, whatever follows. A day to spare covers any offset.
        return column >= (wall - timedelta(days=1)).date().isoformat()
    # As text, "T" sorts after " " and an offset counts for nothing; julianday reads them all.
    has_zone = sa.or_(column.like("%Z"), column.op("GLOB", is_comparison=True)("*:*[+-]*"))
    start = sa.case(
        (has_zone, since.isoformat()),
        (sa.func.length(column) == len("2000-01-01"), wall.date().isoformat()),
        else_=wall.isoformat(),
    )
    day = sa.func.julianday(column)
    return sa.or_(day >= sa.func.julianday(start), day.is_(None))


def _with_watermark(block: Block, values: set[Any], zone: ZoneInfo) -> Block:
    read = {value: _as_watermark(value) for value in values - {None}}
    marks = [mark for mark in read.values() if mark is not None]
    times = [mark for mark in marks if isinstance(mark, datetime)]
    if any(mark.tzinfo for mark in times):
        times = [(t if t.tzinfo else t.replace(tzinfo=zone)).astimezone(UTC) for t in times]
    block = replace(block, watermark=max(times or marks, default=None))
    if len(marks) == len(read):
        return block
    notice = "Some watermarks are neither numbers nor ISO times, and cannot spare a row's reading."
    return replace(block, notices=(notice,))


def _as_watermark(value: Any) -> Watermark | None:
    match value:
        case datetime():
            # A time at the end of the calendar would hide every later row for good.
            return value if 1 < value.year < 9000 else None
        case date():
            return _as_watermark(datetime.combine(value, time()))
        case str() if re.match(r"\d{4}-\d\d-\d\d", value):
            try:
                return _as_watermark(datetime.fromisoformat(value.strip()))
            except ValueError:
                return None
        case int():
            return value
        case float() | Decimal() if Decimal(value).is_finite():
            return int(value) if value == int(value) else float(value)
    return None


def _may_pass(error: SQLAlchemyError, address: sa.URL) -> bool:
    if isinstance(error, DBAPIError) and error.connection_invalidated:
        return True
    # SQLite calls a misspelt table an operational error too.
    is_passing = address.get_backend_name() != "sqlite" or "locked" in _cause(error)
    return isinstance(error, OperationalError) and is_passing


def _cause(error: SQLAlchemyError) -> str:
    text = str(error.orig if isinstance(error, DBAPIError) else error).strip()
    return text.partition("\n")[0].rstrip(".")


def _message(address: sa.URL, text: str) -> str:
    secrets = [address.password]
    for name, values in address.normalized_query.items():
        secrets += values if _SECRET_KEY.search(name) else ()
    for secret in filter(None, secrets):
        text = text.replace(secret, "***")
    shown = sa.URL.create(
        address.get_backend_name(), host=address.host, port=address.port, database=address.database
    )
    return f"{shown}: {text}"
