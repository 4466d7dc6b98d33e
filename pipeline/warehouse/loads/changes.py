"""Which assets and days each load affects, so that only those are scored again."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from pipeline.warehouse.connection import Transaction, Warehouse


@contextmanager
def changing(warehouse: Warehouse, *datasets: str) -> Iterator[Transaction]:
    """A transaction that alone may write these datasets. Its statements note what they touch."""
    with warehouse.transaction() as transaction:
        for name in datasets:
            transaction.lock(f"dataset {name}")
        transaction.execute(
            "CREATE TEMP TABLE touched (dataset text, asset_id text, from_day date) ON COMMIT DROP"
        )
        yield transaction
        transaction.run("load/batches/advance_clock")


def tick(transaction: Transaction) -> int:
    """Every load up to this tick has committed."""
    now: int = transaction.value("SELECT tick FROM work.clock")
    return now


def outdated_dates(transaction: Transaction, parameters_hash: str | None = None) -> list[date]:
    """Scored dates that a later load has affected, or that had other settings. Oldest first."""
    return transaction.column(
        "SELECT as_of FROM mart.outdated_score WHERE has_late_records UNION "
        "SELECT as_of FROM mart.score_run WHERE parameters_hash <> %(digest)s ORDER BY 1",
        digest=parameters_hash,
    )
