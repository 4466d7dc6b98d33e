"""Loading one source, or files named by hand."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from pipeline.config import Source
from pipeline.datasets import DATASETS, REGISTRIES
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest import housekeeping, replay
from pipeline.jobs.ingest.batch.loading import Outcome, batch_for
from pipeline.jobs.ingest.deliveries import discover, from_files, from_query
from pipeline.jobs.ingest.deliveries.discover import Delivery
from pipeline.jobs.ingest.deliveries.from_query import FindConnection
from pipeline.project import Project

log = logging.getLogger(__name__)


def is_registry(dataset: str) -> bool:
    return DATASETS[dataset] in REGISTRIES


def load_source(
    project: Project,
    name: str,
    find_connection: FindConnection | None = None,
    reread_from: date | None = None,
) -> list[Outcome]:
    """All that a source has to offer. `reread_from` sets a watermark back to that date."""
    source = discover.sources(project)[name]
    with project.warehouse() as warehouse:
        try:
            offered = discover.of_source(project, name, source)
        except GridhealthError as error:
            offered, outcomes = [], [Outcome(source.dataset, f"sources.{name}", error=str(error))]
        else:
            outcomes = []
        for delivery in from_files.not_yet_loaded(project, warehouse, offered):
            if delivery.files:
                batch = batch_for(delivery)
                outcomes.append(from_files.load(project, warehouse, delivery, batch))
            else:
                outcomes.append(
                    from_query.load(project, warehouse, delivery, find_connection, reread_from)
                )
        with warehouse.transaction() as transaction:
            transaction.run(
                "load/batches/record_attempt",
                source=name,
                dataset=source.dataset,
                stale_after_days=source.stale_after_days,
                error=next((outcome.error for outcome in outcomes if outcome.error), None),
            )
    return outcomes


def load_by_hand(
    project: Project,
    source: Source,
    paths: Sequence[Path],
    *,
    force: bool = False,
    replace_all: bool = False,
) -> list[Outcome]:
    """Files named on the command line, in the order given. They outrank any source's priority."""
    dataset = DATASETS[source.dataset]
    if replace_all and not dataset.is_snapshot:
        raise GridhealthError("--replace is for network_components and network_links: leave it out")
    if source.register_assets and not dataset.registries:
        source = source.model_copy(update={"register_assets": False})
    groups = [tuple(paths)] if replace_all else [(path,) for path in paths]
    outcomes = []
    with project.warehouse() as warehouse:
        for files in groups:
            origin = discover.with_sheet(", ".join(map(project.name_of, files)), source)
            delivery = Delivery("load", source, origin, files)
            batch = replace(
                batch_for(delivery), priority=None, forced=force, replaces_all=replace_all
            )
            outcomes.append(from_files.load(project, warehouse, delivery, batch))
        if is_registry(dataset.name) or source.register_assets:
            replay.follow_registry(project)
        housekeeping.tidy(project)
    return outcomes


def raise_failures(outcomes: Sequence[Outcome]) -> None:
    errors = [outcome.error for outcome in outcomes if outcome.error]
    for error in errors[:-1]:
        log.error("%s", error)
    if len(errors) > 1:
        raise GridhealthError(f"{len(errors)} loads failed. The last: {errors[-1]}")
    if errors:
        raise GridhealthError(errors[0])
