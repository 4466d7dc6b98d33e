"""The status job: freshness and last runs."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from pipeline import resources
from pipeline.jobs.ingest.deliveries import discover
from pipeline.jobs.scoring import parameters
from pipeline.project import Project
from pipeline.warehouse.loads import changes


@dataclass(frozen=True)
class Status:
    sources: list[dict[str, Any]]
    datasets: list[dict[str, Any]]
    last_run: dict[str, Any] | None
    outdated: list[date]
    alerts: list[dict[str, Any]]


def read(project: Project) -> Status:
    sources = discover.sources(project)
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        runs = transaction.rows(resources.sql("admin/newest_run"))
        return Status(
            transaction.rows(
                resources.sql("admin/status_of_sources"),
                names=list(sources),
                datasets=[source.dataset for source in sources.values()],
            ),
            transaction.rows(resources.sql("admin/status_of_datasets")),
            runs[0] if runs else None,
            changes.outdated_dates(transaction, parameters.digest(project.config)),
            transaction.rows(resources.sql("alerts/open")),
        )
