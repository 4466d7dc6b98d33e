"""Loading every source: `plan` the steps, `perform` each, then `finish`.

The command does the steps in turn. Airflow's workers may do them in any order, at once, and again.
The order of merging matters to results, so a step first loads whatever comes before it, unless
another worker already has.
"""

import logging
import math
from dataclasses import dataclass
from datetime import date

from pipeline.config import Source
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest import housekeeping, load, replay
from pipeline.jobs.ingest.batch.loading import Outcome, batch_for
from pipeline.jobs.ingest.deliveries import discover, from_files
from pipeline.jobs.ingest.deliveries.discover import Delivery
from pipeline.jobs.ingest.deliveries.from_query import FindConnection
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse import locks
from pipeline.warehouse.connection import Warehouse

log = logging.getLogger(__name__)

# A dataset merges one file at a time, so more steps would add only their start-up time.
_MOST_STEPS_A_SOURCE = 8


@dataclass(frozen=True)
class Step:
    """A run of a source's new files or, with none named, all that is left of the source.

    Its fields are text, since it travels as JSON.
    """

    source: str
    planned_at: str
    """By the warehouse's clock, the only one that all workers share."""
    reread_from: str | None = None
    first_file: str | None = None
    last_file: str | None = None

    @property
    def label(self) -> str:
        if self.first_file == self.last_file:
            return self.last_file or self.source
        return f"{self.first_file} to {self.last_file}"


def load_all(project: Project, reread_from: date | None = None) -> list[Outcome]:
    """A source that fails stops no other: its outcome has the error."""
    outcomes = []
    with project.warehouse():
        for registries in (True, False):
            for step in plan(project, registries=registries, most_steps=1, reread_from=reread_from):
                outcomes += perform(project, step)
        finish(project)
    return outcomes


def plan(
    project: Project, *, registries: bool, most_steps: int, reread_from: date | None = None
) -> list[Step]:
    """The steps of the registries' sources or, once those are done, of the other sources.

    There are up to `most_steps`, or one a source if that is more.
    """
    with project.warehouse() as warehouse:
        every_source = discover.sources(project)
        sources = _sources_of_phase(every_source, registries)
        if registries:
            discover.warn_of_misplaced_files(project)
        else:
            replay.follow_registry(project)
        with warehouse.transaction() as transaction:
            now = transaction.value(
                sql("load/batches/keep_sources"), names=list(every_source)
            ).isoformat()
        reread = reread_from.isoformat() if reread_from else None
        steps_a_source = max(1, min(_MOST_STEPS_A_SOURCE, most_steps // max(1, len(sources))))
        steps = []
        for name, source in sources.items():
            offered = _separate_files(project, name, source) if steps_a_source > 1 else []
            new = [d.origin for d in from_files.not_yet_loaded(project, warehouse, offered)]
            size = max(1, math.ceil(len(new) / steps_a_source))
            runs = [new[start : start + size] for start in range(0, len(new), size)]
            steps += [Step(name, now, reread, run[0], run[-1]) for run in runs[:-1]]
            steps.append(Step(name, now, reread))
    return steps


def perform(
    project: Project, step: Step, find_connection: FindConnection | None = None
) -> list[Outcome]:
    """Gives the step's own outcomes. What it catches up on is for those steps to report."""
    sources = discover.sources(project)
    if step.source not in sources:
        log.warning("%s is gone since the run began", step.source)
        return []
    source = sources[step.source]
    with project.warehouse() as warehouse:
        for name in _sources_to_load_first(sources, step.source):
            _load_unless_done(project, warehouse, step, name, find_connection, "last_attempt_at")
        if step.last_file:
            return _load_files(project, warehouse, step, source)
        # Files cost little to look at again; a query that a later step has just run may not.
        done = None if source.files or step.reread_from else "last_success_at"
        return _load_unless_done(project, warehouse, step, step.source, find_connection, done)


def finish(project: Project) -> None:
    """Release the rows that waited for an asset which a source has just registered, and tidy up."""
    if any(source.register_assets for source in project.config.sources.values()):
        replay.follow_registry(project)
    housekeeping.tidy(project)


def _sources_of_phase(sources: dict[str, Source], registries: bool) -> dict[str, Source]:
    return {n: s for n, s in sources.items() if load.is_registry(s.dataset) == registries}


def _sources_to_load_first(sources: dict[str, Source], name: str) -> list[str]:
    """The earlier sources that bear on this one: its dataset's, and those that add its assets."""
    phase = _sources_of_phase(sources, load.is_registry(sources[name].dataset))
    earlier = list(phase)[: list(phase).index(name)]
    registering = {phase[other].dataset for other in earlier if phase[other].register_assets}
    return [
        other for other in earlier if phase[other].dataset in {phase[name].dataset, *registering}
    ]


def _load_unless_done(
    project: Project,
    warehouse: Warehouse,
    step: Step,
    name: str,
    find_connection: FindConnection | None,
    done_at: str | None,
) -> list[Outcome]:
    """Load a source, unless the column `done_at` of work.source is later than the plan."""
    with locks.turn(warehouse, f"source {name}"):
        if done_at and _is_done(warehouse, name, done_at, step.planned_at):
            log.debug("%s has been read since this run began", name)
            return []
        reread_from = date.fromisoformat(step.reread_from) if step.reread_from else None
        return load.load_source(project, name, find_connection, reread_from)


def _is_done(warehouse: Warehouse, name: str, column: str, since: str) -> bool:
    with warehouse.transaction(read_only=True) as transaction:
        query = sql("load/batches/source_read_since")
        return bool(transaction.value(query, name=name, since=since, column=column))


def _load_files(
    project: Project, warehouse: Warehouse, step: Step, source: Source
) -> list[Outcome]:
    offered = _separate_files(project, step.source, source)
    origins = [delivery.origin for delivery in offered]
    if step.first_file not in origins or step.last_file not in origins:
        return []  # The folder has changed. The source's last step loads what is there.
    end = origins.index(step.last_file) + 1
    outcomes = [
        from_files.load(project, warehouse, delivery, batch_for(delivery))
        for delivery in from_files.not_yet_loaded(project, warehouse, offered[:end])
    ]
    own = set(origins[origins.index(step.first_file) : end])
    return [outcome for outcome in outcomes if outcome.origin in own]


def _separate_files(project: Project, name: str, source: Source) -> list[Delivery]:
    """A source's files, if they load one by one. Its last step reports what is wrong with it."""
    if source.files is None or discover.lists_all(source):
        return []
    try:
        return discover.of_source(project, name, source)
    except GridhealthError:
        return []
