"""Bringing the incremental tables, gas_diagnosis and thermal_ageing, up to date."""

import zlib
from functools import partial

import pandas as pd

from pipeline import progress
from pipeline.jobs.scoring import parameters
from pipeline.jobs.scoring.registry import SERIES, module
from pipeline.local_time import start_of
from pipeline.project import Project
from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction, Warehouse
from pipeline.warehouse.loads import changes
from pipeline.warehouse.scores import series


def refresh(project: Project, shard: int = 0, shards: int = 1) -> None:
    """Compute what loads have made stale, for one shard of the fleet. Shards may run at once."""
    with project.warehouse() as warehouse:
        for name in SERIES:
            with warehouse.transaction() as transaction:
                fleet = series.enrol(transaction, name)
            mine = [one for one in fleet if zlib.crc32(one.encode()) % shards == shard]
            with warehouse.transaction(read_only=True) as transaction:
                steps = _in_groups(transaction, name, _stale(project, transaction, name, mine))
            if steps:
                with progress.step(f"Updating {name}") as advance:
                    for done, transformers in enumerate(steps, 1):
                        _refresh_transformers(project, warehouse, name, transformers)
                        advance(done / len(steps))


def _digest(project: Project, name: str) -> str:
    return parameters.digest(project.config, SERIES[name].settings)


def _stale(
    project: Project, transaction: Transaction, name: str, transformers: list[str]
) -> pd.DataFrame:
    return series.stale(
        transaction, name, SERIES[name].datasets, _digest(project, name), transformers
    )


def _in_groups(transaction: Transaction, name: str, stale: pd.DataFrame) -> list[list[str]]:
    """The stale transformers, in groups that fit in memory however long their history."""
    if stale.empty:
        return []
    days = series.days_to_read(transaction, SERIES[name].datasets, stale)
    step = days.cumsum() // SERIES[name].days_a_step
    return [transformers.tolist() for _, transformers in stale["transformer_id"].groupby(step)]


def _refresh_transformers(
    project: Project, warehouse: Warehouse, name: str, transformers: list[str]
) -> None:
    with warehouse.transaction() as transaction:
        series.hold(transaction, name, transformers)
        # Read before the data, so that a load which lands meanwhile counts as not yet seen.
        tick = changes.tick(transaction)
        stale = _stale(project, transaction, name, transformers)
        if stale.empty:
            return
        starts = {day: start_of(day.date(), warehouse.timezone) for day in set(stale["from_day"])}
        stale["from_at"] = stale["from_day"].map(starts).astype("datetime64[us, UTC]")
        rows = module(name).compute(stale, partial(frames.query, transaction), project.config)
        series.replace(transaction, name, stale, rows, tick, _digest(project, name))
