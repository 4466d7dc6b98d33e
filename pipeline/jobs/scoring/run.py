"""The score job: from core, as of a date, to mart.

In one process, `score_dates` does it all. Across Airflow's tasks the same steps are `begin`,
`incremental.refresh`, `stage` for each of SCORES in order, and `publish_staged`.
"""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from pipeline import progress
from pipeline.errors import GridhealthError
from pipeline.jobs.scoring import alerts, incremental, parameters
from pipeline.jobs.scoring.registry import SCORES, SERIES, module
from pipeline.methods.standards.grading.datafile import DataFileError
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import changes
from pipeline.warehouse.scores import mart, results, series
from pipeline.warehouse.scores.snapshot import Snapshot, snapshots

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Inputs:
    """How far the loads had come when a run began. What lands later is the next run's."""

    tick: int
    newest_batches: str


def check_date(project: Project, as_of: date) -> None:
    # One day's grace, for a scheduler in another time zone.
    if as_of > project.today() + timedelta(days=1):
        raise GridhealthError(
            f"{as_of} is in the future, and its scores would hide every night's until then: "
            "give today or an earlier date"
        )


def begin(project: Project) -> Inputs:
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        return Inputs(changes.tick(transaction), transaction.value(sql("scoring/newest_batch_ids")))


def score_dates(project: Project, dates: Sequence[date], *, advises: bool = False) -> None:
    """Score each date in turn. Each is published by itself, so an interruption loses only one.

    With `advises`, the first date goes into the advice log if it is the newest.
    """
    if not dates:
        return
    check_date(project, max(dates))
    with project.warehouse() as warehouse:
        inputs = begin(project)
        incremental.refresh(project)
        label = f"Scoring {dates[0]}" if len(dates) == 1 else f"Scoring {len(dates)} dates"
        with warehouse.transaction(read_only=True) as reading, progress.step(label) as advance:
            snapshot_of = snapshots(reading, warehouse.timezone)
            for done, as_of in enumerate(dates):
                snapshot = snapshot_of(as_of)
                tables: dict[str, pd.DataFrame] = {}
                for step, name in enumerate(SCORES, 1):
                    tables |= compute(project, name, snapshot, tables)
                    advance((done + step / (len(SCORES) + 1)) / len(dates))
                with warehouse.transaction() as writing:
                    _publish(project, writing, as_of, inputs, tables, advises and not done)


def stage(project: Project, run_key: str, as_of: date, name: str) -> None:
    """Compute one of SCORES, and keep its tables out of sight under `run_key`."""
    check_date(project, as_of)
    with project.warehouse() as warehouse:
        with warehouse.transaction(read_only=True) as reading:
            snapshot = snapshots(reading, warehouse.timezone)(as_of)
            tables = compute(project, name, snapshot, mart.staged(reading, run_key))
        with warehouse.transaction() as writing:
            mart.stage(writing, run_key, tables)


def publish_staged(project: Project, run_key: str, as_of: date, inputs: Inputs) -> None:
    with project.warehouse() as warehouse, warehouse.transaction() as transaction:
        tables = mart.staged(transaction, run_key)
        if not tables and mart.published_tick(transaction, as_of) >= inputs.tick:
            return  # An earlier try of this task got as far as its commit.
        if missing := set(mart.score_tables(transaction)) - set(tables):
            raise GridhealthError(
                f"the scores of {as_of} are not all staged (such as {min(missing)}): "
                "run the scoring tasks again from the first"
            )
        _publish(project, transaction, as_of, inputs, tables, advises=True)
        mart.unstage(transaction, run_key)


def outdated_dates(project: Project) -> list[date]:
    """Those affected by a later load, or scored with other settings or by another release."""
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        return changes.outdated_dates(transaction, parameters.digest(project.config))


def dates_to_catch_up(project: Project, as_of: date) -> list[date]:
    """The other dates that a run for `as_of` scores again: the newest that have late records.

    New settings alone rewrite no history unasked.
    """
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        outdated = [day for day in changes.outdated_dates(transaction) if day != as_of]
    return outdated[max(0, len(outdated) - project.config.history.rescore_dates) :]


def compute(
    project: Project, name: str, snapshot: Snapshot, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    try:
        return module(name).score(snapshot, project.config, earlier)
    except DataFileError as error:
        raise GridhealthError(f"{error}. Correct it: {snapshot.as_of} was not scored") from None


def _publish(
    project: Project,
    transaction: Transaction,
    as_of: date,
    inputs: Inputs,
    tables: Mapping[str, pd.DataFrame],
    advises: bool,
) -> None:
    config = project.config
    run = mart.ScoreRun(
        as_of,
        parameters.version(),
        parameters.as_json(config),
        parameters.digest(config),
        inputs.newest_batches,
        inputs.tick,
    )
    if not mart.write(transaction, run, tables):
        log.info("%s has been scored meanwhile from newer data, which stands", as_of)
        return
    if results.scored_dates(transaction)[0] == as_of:
        alerts.review(transaction, config.verdict.rule_table().limits)
        if advises:
            transaction.run("scoring/log_advice", as_of=as_of)
    for name in SERIES:
        series.publish(transaction, name)
    series.forget_changes(transaction, {n: s.datasets for n, s in SERIES.items()})
    if config.history.keep_days is not None:
        mart.expire(transaction, config.history.keep_days, config.history.keep_month_ends)
