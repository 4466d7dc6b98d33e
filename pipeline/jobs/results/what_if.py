"""The what-if job: the risk with some work done, beside the risk without it. Nothing is stored."""

import logging
from collections.abc import Sequence
from datetime import date

from pipeline.errors import GridhealthError
from pipeline.jobs.scoring.run import snapshots
from pipeline.jobs.scoring.scores.grid import appraise_assets
from pipeline.methods.grid.what_if import Comparison, compare
from pipeline.project import Project
from pipeline.warehouse import changes, frames, results

log = logging.getLogger(__name__)


def run(
    project: Project, overhaul: Sequence[str], replace: Sequence[str], probability: float | None
) -> tuple[date, Comparison]:
    """Compares as of the newest date scored, whose transformer probabilities it takes."""
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        as_of = max(results.scored_dates(transaction), default=None)
        if as_of is None:
            raise GridhealthError("nothing has been scored yet: run `gridhealth score` first")
        if as_of in changes.outdated_dates(transaction):
            log.warning("Records have been loaded since %s was scored: score it again.", as_of)
        life = frames.query(transaction, "transformer_probabilities")
        snapshot = snapshots(transaction, warehouse.timezone)(as_of)
        assets, _ = appraise_assets(snapshot, project.config, life)
        links = snapshot["network_links"]
    try:
        return as_of, compare(assets, links, overhaul, replace, project.config.grid, probability)
    except ValueError as error:
        raise GridhealthError(str(error)) from error
