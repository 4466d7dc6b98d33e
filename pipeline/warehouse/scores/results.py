"""Reading mart a few rows at a time, without the wait for pandas."""

import logging
from collections.abc import Iterator
from datetime import date
from typing import Any

from psycopg2.extensions import quote_ident

from pipeline.errors import GridhealthError
from pipeline.resources import sql
from pipeline.warehouse.connection import Transaction

log = logging.getLogger(__name__)

Row = dict[str, Any]


def scored_dates(transaction: Transaction, until: date = date.max) -> list[date]:
    """Newest first."""
    return transaction.column(
        "SELECT as_of FROM mart.score_run WHERE as_of <= %(day)s ORDER BY 1 DESC", day=until
    )


def require_cases(transaction: Transaction) -> date:
    """Return the date of the cases. Refuse if there is none, and warn if it is behind."""
    [run] = transaction.rows(sql("report/newest_cases")) or [{"has_cases": False}]
    if not run["has_cases"]:
        raise GridhealthError("no cases have been worked out yet: run `gridhealth run` or `score`")
    if run["has_later_records"]:
        log.warning("the cases are of %s, and more was loaded since: run `score`", run["as_of"])
    return run["as_of"]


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
