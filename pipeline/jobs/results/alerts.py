"""Listing and dismissing alerts about data. Loads raise and end them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import changes
from pipeline.warehouse.scores import results


@dataclass(frozen=True)
class DataDoubts:
    """What an asset's advice may be missing, or resting on wrongly."""

    alerts: list[dict[str, Any]]
    quarantined: list[dict[str, Any]]


def open_alerts(project: Project) -> list[dict[str, Any]]:
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        return transaction.rows(sql("alerts/open"))


def of_asset(transaction: Transaction, asset_id: str) -> DataDoubts:
    query = "alerts/of_asset" if results.sees_core(transaction) else "alerts/of_asset_for_reader"
    return DataDoubts(
        transaction.rows(sql(query), asset_id=asset_id),
        transaction.rows(sql("load/quarantine/quarantined_of_asset"), asset_id=asset_id),
    )


def dismiss(project: Project, alert_ids: Sequence[int]) -> None:
    """The data is right, so it counts in full. What is held back stays so."""
    with project.warehouse() as warehouse, changes.changing(warehouse, *DATASETS) as transaction:
        dismissed = transaction.column(sql("alerts/dismiss"), alert_ids=list(alert_ids))
        if unknown := sorted({*alert_ids} - {*dismissed}):
            raise GridhealthError(
                f"there is no open alert {unknown[0]}, so none was dismissed: "
                "`gridhealth alerts` lists them"
            )
