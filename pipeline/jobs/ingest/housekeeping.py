"""What follows a run of loads."""

import logging

from pipeline.datasets import DATASETS
from pipeline.jobs.ingest.alerts import review
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse.connection import Warehouse
from pipeline.warehouse.loads import changes
from pipeline.warehouse.server import vacuum

log = logging.getLogger(__name__)


def tidy(project: Project) -> None:
    """Judge the open alerts again, apply raw's retention, and free the space of dead rows."""
    with project.warehouse() as warehouse:
        review.judge_open_again(project)
        if (days := project.config.history.keep_raw_days) is not None:
            _purge(warehouse, days)
        if warehouse.is_embedded:
            vacuum.where_needed(warehouse)


def _purge(warehouse: Warehouse, days: int) -> None:
    with changes.changing(warehouse, *DATASETS) as transaction:
        purged = transaction.rows(sql("load/chunks/purge"), days=days)
    for newest in purged:
        log.info(
            "%s: batches up to %d are older than history.keep_raw_days, and can no longer be "
            "rolled back",
            newest["dataset"],
            newest["batch_id"],
        )
