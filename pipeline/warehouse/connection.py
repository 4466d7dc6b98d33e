"""Transactions on the warehouse."""

import re
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import psycopg2
from psycopg2.extensions import cursor as Cursor
from psycopg2.extensions import parse_dsn
from sqlalchemy import QueuePool
from sqlalchemy.dialects.postgresql.psycopg2 import PGDialect_psycopg2

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.warehouse import zones

URL_VARIABLE = "GRIDHEALTH_DATABASE_URL"
SCHEMAS = ("raw", "core", "work", "mart")
# SQLSTATE classes: connection, deadlock, resources, lock, shutdown or timeout, and I/O.
_PASSING_FAULTS = ("08", "40", "53", "55", "57", "58")


class WarehouseUnavailableError(GridhealthError):
    """The server could not be reached, went away, or denied its user a right."""


def libpq_url(url: str) -> str:
    """A user's URL as libpq reads it: without the driver that SQLAlchemy's URLs may name."""
    plain, found = re.subn(r"^postgres(ql)?(\+\w+)?://", "postgresql://", url.strip())
    try:
        # An unescaped @ would make part of the password show as the host in error messages.
        valid = found and "@" not in parse_dsn(plain).get("host", "")
    except psycopg2.ProgrammingError:
        valid = False
    if not valid:
        raise GridhealthError(
            f"{URL_VARIABLE} must look like postgresql://USER:PASSWORD@HOST:PORT/DATABASE, "
            "with special characters in the password percent-encoded"
        )
    return plain


class Transaction:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor

    def execute(self, statement: Any, /, **parameters: Any) -> int:
        """Run SQL, and give the number of rows that its last statement touched."""
        self.cursor.execute(statement, parameters or None)
        return self.cursor.rowcount

    def run(self, name: str, /, **parameters: Any) -> int:
        """Run `sql/NAME.sql`."""
        return self.execute(resources.sql(name), **parameters)

    def rows(self, statement: Any, /, **parameters: Any) -> list[dict[str, Any]]:
        self.execute(statement, **parameters)
        names = [column.name for column in self.cursor.description or ()]
        return [dict(zip(names, row, strict=True)) for row in self.cursor]

    def column(self, statement: Any, /, **parameters: Any) -> list[Any]:
        self.execute(statement, **parameters)
        return [row[0] for row in self.cursor]

    def value(self, statement: Any, /, **parameters: Any) -> Any:
        """The first value of the first row, or None."""
        return next(iter(self.column(statement, **parameters)), None)

    def lock(self, name: str) -> None:
        """Wait until no other transaction holds this name. Readers are never blocked."""
        self.execute(
            "SELECT pg_advisory_xact_lock(hashtextextended(%(name)s, 0))", name=f"gridhealth {name}"
        )


@dataclass(frozen=True)
class Warehouse:
    url: str = field(repr=False)
    timezone: str = "UTC"
    is_embedded: bool = False
    before_writing: Callable[[], None] | None = field(default=None, repr=False, compare=False)
    """Raises if this project may not write here."""
    _pool: QueuePool | None = field(default=None, repr=False, compare=False)

    @contextmanager
    def reusing_connections(self) -> Iterator["Warehouse"]:
        """This warehouse, keeping connections open between transactions: a new one costs 20 ms."""
        dialect = PGDialect_psycopg2(dbapi=psycopg2)
        pool = QueuePool(self.connect, max_overflow=-1, pre_ping=True, dialect=dialect)
        try:
            yield replace(self, _pool=pool)
        finally:
            pool.dispose()

    def connect(self) -> Any:
        try:
            return psycopg2.connect(
                self.url, application_name="gridhealth", client_encoding="UTF8", connect_timeout=20
            )
        except psycopg2.OperationalError as error:
            raise WarehouseUnavailableError(
                f"cannot reach the warehouse ({self._cause(error)}). "
                f"Check {URL_VARIABLE}, and that the server is up"
            ) from None

    @contextmanager
    def transaction(self, *, read_only: bool = False) -> Iterator[Transaction]:
        """Commits unless the block raises. A read-only one sees a single moment throughout."""
        if self.before_writing and not read_only:
            self.before_writing()
        with self._borrowed() as connection, self.explaining_errors(connection):
            mode = "REPEATABLE READ, READ ONLY" if read_only else "READ COMMITTED, READ WRITE"
            transaction = Transaction(connection.cursor())
            transaction.execute(
                f"SET TRANSACTION ISOLATION LEVEL {mode};"
                "SET LOCAL TimeZone = %(zone)s; SET LOCAL DateStyle = 'ISO, YMD';"
                "SET LOCAL extra_float_digits = 1; SET LOCAL jit = off",
                zone=self._zone_on_server,
            )
            yield transaction
            connection.commit()

    @contextmanager
    def explaining_errors(self, connection: Any) -> Iterator[None]:
        """Turn the server's errors that a user can mend into ours."""
        try:
            yield
        except psycopg2.errors.InsufficientPrivilege as error:
            connection.rollback()
            advice = Transaction(connection.cursor()).value(
                resources.sql("admin/missing_grants"), schemas=list(SCHEMAS)
            )
            raise WarehouseUnavailableError(
                f"the warehouse's user lacks a right ({self._cause(error)}). {advice}"
            ) from None
        except (psycopg2.errors.ForeignKeyViolation, psycopg2.errors.RestrictViolation) as error:
            if error.diag.schema_name in SCHEMAS:
                raise
            raise GridhealthError(
                f"your foreign key {error.diag.constraint_name} of {error.diag.table_name} stopped "
                "the work, and nothing was changed. A correction deletes a row and adds it again: "
                "drop that key, and join by the id instead"
            ) from None
        except psycopg2.errors.DiskFull as error:
            raise WarehouseUnavailableError(
                f"the warehouse's disk is full ({self._cause(error)}). Nothing is half "
                "done: free some space, and run the command again"
            ) from None
        except psycopg2.Error as error:
            if not connection.closed and (error.pgcode or "")[:2] not in _PASSING_FAULTS:
                raise
            raise WarehouseUnavailableError(
                f"the warehouse broke off the work ({self._cause(error)}). "
                "Nothing is half done: run the command again"
            ) from None

    @contextmanager
    def _borrowed(self) -> Iterator[Any]:
        with closing(self._pool.connect() if self._pool else self.connect()) as connection:
            try:
                yield connection
            except BaseException:
                if self._pool:
                    connection.invalidate()  # Which rolls back, whatever state it was left in.
                raise

    @cached_property
    def _zone_on_server(self) -> str:
        return zones.name_on_server(self.timezone, self.connect)

    def _cause(self, error: psycopg2.Error) -> str:
        cause = str(error).strip().partition("\n")[0]
        password = parse_dsn(self.url).get("password")
        return cause.replace(password, "***") if password else cause
