"""A user's read-only query."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import psycopg2

from pipeline.errors import GridhealthError
from pipeline.warehouse.connection import Transaction, Warehouse

_ROWS_A_FETCH = 10_000


@dataclass(frozen=True)
class Result:
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


@contextmanager
def run(warehouse: Warehouse, query: str) -> Iterator[Result]:
    """Rows stream while the block lasts. Instants come in UTC."""
    with warehouse.transaction(read_only=True) as transaction:
        try:
            transaction.run("admin/open_query", query=query)
            yield _result(transaction)
        except psycopg2.DatabaseError as error:
            if transaction.cursor.connection.closed:
                raise
            raise GridhealthError(_explain(error)) from None
        transaction.cursor.connection.rollback()


def _result(transaction: Transaction) -> Result:
    fetch = f"FETCH {_ROWS_A_FETCH} FROM user_query"
    transaction.execute(fetch)

    def rows() -> Iterator[tuple[Any, ...]]:
        while transaction.cursor.rowcount:
            yield from transaction.cursor
            transaction.execute(fetch)

    return Result([column.name for column in transaction.cursor.description or ()], rows())


def _explain(error: psycopg2.DatabaseError) -> str:
    refusals = (psycopg2.errors.InvalidCursorDefinition, psycopg2.errors.ReadOnlySqlTransaction)
    if isinstance(error, refusals):
        return "`sql` is read-only and takes one query: give a single SELECT"
    hint = error.diag.message_hint or "Check it against the data dictionary"
    if isinstance(error, psycopg2.errors.InsufficientPrivilege):
        hint = "The warehouse's user needs USAGE on the schema, and SELECT on the table"
    return f"the query failed: {error.diag.message_primary}. {hint}"
