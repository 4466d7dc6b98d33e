"""Vacuum for the embedded server, which seldom runs long enough for autovacuum to wake."""

from contextlib import closing

from pipeline.resources import sql
from pipeline.warehouse.connection import Warehouse


def where_needed(warehouse: Warehouse) -> None:
    with warehouse.transaction(read_only=True) as transaction:
        tables = transaction.column(sql("admin/tables_to_vacuum"))
    if tables:
        with closing(warehouse.connect()) as connection:
            connection.autocommit = True  # VACUUM refuses to run in a transaction.
            connection.cursor().execute(f"VACUUM (SKIP_LOCKED) {', '.join(tables)}")
