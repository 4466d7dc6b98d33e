"""The load job: a source, every source, or files named by hand."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from pipeline.config import Source
from pipeline.datasets import DATASETS, REGISTRIES
from pipeline.errors import GridhealthError
from pipeline.jobs import deliveries, load_files, load_query, loading, revise
from pipeline.jobs.deliveries import Delivery
from pipeline.jobs.load_query import ConnectionUrl
from pipeline.jobs.loading import Outcome
from pipeline.project import Project
from pipeline.warehouse.connection import Warehouse

log = logging.getLogger(__name__)


def load_all(project: Project, reread_from: date | None = None) -> list[Outcome]:
    """Every source. One that fails stops no other: its outcome has the error."""
    with project.warehouse():
        sources = survey(project)
        registries = [name for name, source in sources.items() if is_registry(source.dataset)]
        outcomes = [o for name in registries for o in load_source(project, name, None, reread_from)]
        revise.follow_registry(project)
        for name in sources:
            if name not in registries:
                outcomes += load_source(project, name, None, reread_from)
        if any(outcome.tally.registered for outcome in outcomes):
            revise.follow_registry(project)
    return outcomes


def is_registry(dataset: str) -> bool:
    return DATASETS[dataset] in REGISTRIES


def survey(project: Project) -> dict[str, Source]:
    """The project's sources in loading order. `status` forgets those that are gone."""
    sources = deliveries.sources(project)
    if misplaced := deliveries.misplaced_files(project):
        log.warning(
            "%d files in inbox/ are in no dataset's folder and were not loaded, such as %s",
            len(misplaced),
            misplaced[0],
        )
    with project.warehouse() as warehouse, warehouse.transaction() as transaction:
        transaction.execute(
            "DELETE FROM work.source WHERE source <> ALL (%(names)s::text[])", names=list(sources)
        )
    return sources


def load_source(
    project: Project,
    name: str,
    connection_url: ConnectionUrl | None = None,
    reread_from: date | None = None,
) -> list[Outcome]:
    """All that a source has to offer. `reread_from` sets a watermark back to that date."""
    source = deliveries.sources(project)[name]
    with project.warehouse() as warehouse:
        try:
            offered = deliveries.of_source(project, name, source)
        except GridhealthError as error:
            offered, outcomes = [], [Outcome(source.dataset, f"sources.{name}", error=str(error))]
        else:
            outcomes = []
        for delivery in load_files.not_yet_loaded(project, warehouse, offered):
            if delivery.files:
                batch = loading.batch_for(delivery)
                outcomes.append(load_files.load(project, warehouse, delivery, batch))
            else:
                outcomes.append(
                    load_query.load(project, warehouse, delivery, connection_url, reread_from)
                )
        _record_attempt(warehouse, name, source, outcomes)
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
            origin = deliveries.with_sheet(", ".join(map(project.name_of, files)), source)
            delivery = Delivery("load", source, origin, files)
            batch = replace(
                loading.batch_for(delivery), priority=None, forced=force, replaces_all=replace_all
            )
            outcomes.append(load_files.load(project, warehouse, delivery, batch))
        if is_registry(dataset.name) or source.register_assets:
            revise.follow_registry(project)
    return outcomes


def raise_failures(outcomes: Sequence[Outcome]) -> None:
    errors = [outcome.error for outcome in outcomes if outcome.error]
    for error in errors[:-1]:
        log.error("%s", error)
    if len(errors) > 1:
        raise GridhealthError(f"{len(errors)} loads failed. The last: {errors[-1]}")
    if errors:
        raise GridhealthError(errors[0])


def _record_attempt(
    warehouse: Warehouse, name: str, source: Source, outcomes: Sequence[Outcome]
) -> None:
    with warehouse.transaction() as transaction:
        transaction.run(
            "warehouse/record_attempt",
            source=name,
            dataset=source.dataset,
            stale_after_days=source.stale_after_days,
            error=next((outcome.error for outcome in outcomes if outcome.error), None),
        )
