"""The demo job: write the sample project, and run it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from pipeline import progress
from pipeline.demo import project as samples
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest import load
from pipeline.jobs.ingest.batch import loading
from pipeline.jobs.nightly import nightly
from pipeline.jobs.results import report
from pipeline.jobs.results.notify import destinations
from pipeline.jobs.scoring import backfill
from pipeline.jobs.scoring import run as scoring
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse.connection import URL_VARIABLE, Warehouse
from pipeline.warehouse.scores import results

log = logging.getLogger(__name__)

_MARKER = ".gridhealth-demo"


@dataclass(frozen=True)
class Demo:
    as_of: date
    priorities: list[dict[str, Any]]
    report: Path


def run(folder: Path) -> Demo:
    destinations.forget()
    marker = folder / _MARKER
    if folder.exists() and any(folder.iterdir()) and not marker.exists():
        raise GridhealthError(f"{folder} is not empty: give the demo a new or empty folder")
    if not (marker.exists() and marker.read_text()):
        folder.mkdir(parents=True, exist_ok=True)
        marker.touch()
        log.info("Writing the published cases and a synthetic fleet to %s", folder)
        with progress.step("Writing the sources"):
            samples.write(folder, date.today())
        marker.write_text("This project holds published cases and synthetic data.\n")
    project = Project.open(folder)
    with project.warehouse() as warehouse:
        if not warehouse.is_embedded:
            _refuse_to_mix(warehouse)
        log.info("Loading, validating and scoring")
        as_of = project.today()
        with _quiet(loading.log):  # The bad rows and spare columns are there on purpose.
            load.raise_failures(nightly(project, as_of, with_report=False).loads)
        # Some history, so that the report and `explain` have changes to show.
        earlier = [as_of - timedelta(days=days) for days in (360, 180, 30)]
        scoring.score_dates(project, backfill.dates_to_score(project, earlier))
        with warehouse.transaction(read_only=True) as transaction:
            priorities = transaction.rows(sql("report/top_priorities"))
            read = sum(row["rows_read"] for row in results.rows(transaction, "load_quality"))
            rejected = len(results.rows(transaction, "quarantine"))
        log.info("%s rows read, and %d planted bad ones quarantined", f"{read:,}", rejected)
        log.info("Writing the report")
        return Demo(as_of, priorities, report.write(project))


@contextmanager
def _quiet(logger: logging.Logger) -> Iterator[None]:
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(logging.NOTSET)


def _refuse_to_mix(warehouse: Warehouse) -> None:
    with warehouse.transaction(read_only=True) as transaction:
        if transaction.value(sql("admin/has_own_assets")):
            raise GridhealthError(
                f"the warehouse in {URL_VARIABLE} holds your own assets, and the demo would mix "
                "synthetic ones in: unset that variable for the demo"
            )
