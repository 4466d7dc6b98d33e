"""Reading mart a few rows at a time, without the wait for pandas."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from psycopg2.extensions import quote_ident

from pipeline.warehouse.connection import Transaction

Row = dict[str, Any]


def scored_dates(transaction: Transaction, until: date = date.max) -> list[date]:
    """Newest first."""
    return transaction.column(
        "SELECT as_of FROM mart.score_run WHERE as_of <= %(day)s ORDER BY 1 DESC", day=until
    )


def sees_core(transaction: Transaction) -> bool:
    """Tell the warehouse's owner from a reader who may see only mart."""
    return bool(
        transaction.value(
            "SELECT has_schema_privilege('core', 'USAGE') AND bool_and(has_table_privilege(oid, "
            "'SELECT')) FROM pg_class WHERE relnamespace = 'core'::regnamespace AND relkind = 'r'"
        )
    )


def rows(transaction: Transaction, table: str, /, **equal_to: Any) -> list[Row]:
    """The rows of `mart.TABLE` that have these values. The names must be ours, never a user's."""
    conditions = " AND ".join(["true", *(f"{name} = %({name})s" for name in equal_to)])
    return transaction.rows(f"SELECT * FROM mart.{table} WHERE {conditions}", **equal_to)


def pages(
    transaction: Transaction, table: str, casts: dict[str, str]
) -> Iterator[list[tuple[Any, ...]]]:
    """A whole table in the order of its first columns. `casts` gives each column's cast, or ""."""
    with transaction.cursor.connection.cursor("export") as cursor:
        columns = ", ".join(quote_ident(name, cursor) + cast for name, cast in casts.items())
        order = ", ".join(str(place + 1) for place in range(min(4, len(casts))))
        cursor.execute(f"SELECT {columns} FROM mart.{quote_ident(table, cursor)} ORDER BY {order}")
        while page := cursor.fetchmany(50_000):
            yield page
