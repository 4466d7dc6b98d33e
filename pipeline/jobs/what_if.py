"""The what-if job: the risk with some work done, beside the risk without it. Nothing is stored."""

import logging
from collections.abc import Sequence
from datetime import date

from pipeline.errors import GridhealthError
from pipeline.jobs.score import snapshots
from pipeline.jobs.scores.grid import appraise_assets
from pipeline.methods.grid.what_if import Comparison, compare
from pipeline.project import Project
from pipeline.warehouse import changes, frames

log = logging.getLogger(__name__)


def run(
    project: Project, overhaul: Sequence[str], replace: Sequence[str], probability: float | None
) -> tuple[date, Comparison]:
    """Compares as of the newest date scored, whose transformer probabilities it takes."""
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        as_of = transaction.value("SELECT max(as_of) FROM mart.score_run")
        if as_of is None:
            raise GridhealthError("nothing has been scored yet: run `gridhealth score` first")
        if as_of in changes.outdated_dates(transaction):
            log.warning("Records have been loaded since %s was scored: score it again.", as_of)
        life = frames.select(
            transaction, "SELECT transformer_id, failure_probability_1y FROM mart.transformer_life"
        )
        snapshot = snapshots(transaction, warehouse.timezone)(as_of)
        assets = appraise_assets(snapshot, project.config, life).assets
        links = snapshot["network_links"]
    try:
        return as_of, compare(assets, links, overhaul, replace, project.config.grid, probability)
    except ValueError as error:
        raise GridhealthError(str(error)) from error
