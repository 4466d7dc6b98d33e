"""Bringing the incremental tables, gas_diagnosis and thermal_ageing, up to date."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from pipeline import progress
from pipeline.jobs import parameters
from pipeline.jobs.scores import gas_diagnosis, thermal_ageing
from pipeline.local_time import start_of
from pipeline.project import Project
from pipeline.warehouse import changes, frames, series
from pipeline.warehouse.connection import Transaction, Warehouse


@dataclass(frozen=True)
class Series:
    compute: Callable[..., pd.DataFrame]
    inputs: tuple[str, ...]
    section: str
    """Of the config: a change there has the whole series computed again."""
    days_a_step: int
    """How many transformer-days are held in memory at once."""


SERIES = {
    "gas_diagnosis": Series(gas_diagnosis.compute, gas_diagnosis.INPUTS, "reliability", 3_000_000),
    "thermal_ageing": Series(thermal_ageing.compute, thermal_ageing.INPUTS, "thermal", 25_000),
}


def refresh(project: Project, shard: int = 0, shards: int = 1) -> None:
    """Compute what loads have made stale, for one shard of the fleet. Shards may run at once."""
    with project.warehouse() as warehouse:
        for name in SERIES:
            with warehouse.transaction() as transaction:
                fleet = series.enrol(transaction, name)
            mine = [unit for unit in fleet if zlib.crc32(unit.encode()) % shards == shard]
            with warehouse.transaction(read_only=True) as transaction:
                steps = _steps(transaction, name, _stale(project, transaction, name, mine))
            if steps:
                with progress.step(f"Updating {name}") as advance:
                    for done, units in enumerate(steps, 1):
                        _refresh_units(project, warehouse, name, units)
                        advance(done / len(steps))


def _digest(project: Project, name: str) -> str:
    return parameters.digest(project.config, SERIES[name].section)


def _stale(project: Project, transaction: Transaction, name: str, units: list[str]) -> pd.DataFrame:
    return series.stale(transaction, name, SERIES[name].inputs, _digest(project, name), units)


def _steps(transaction: Transaction, name: str, stale: pd.DataFrame) -> list[list[str]]:
    """The stale transformers, in groups that fit in memory however long their history."""
    if stale.empty:
        return []
    days = series.days_to_read(transaction, SERIES[name].inputs, stale)
    step = days.cumsum() // SERIES[name].days_a_step
    return [units.tolist() for _, units in stale["transformer_id"].groupby(step)]


def _refresh_units(project: Project, warehouse: Warehouse, name: str, units: list[str]) -> None:
    with warehouse.transaction() as transaction:
        series.hold(transaction, name, units)
        # Read before the data, so that a load which lands meanwhile counts as not yet seen.
        tick = changes.tick(transaction)
        stale = _stale(project, transaction, name, units)
        if stale.empty:
            return
        starts = {day: start_of(day.date(), warehouse.timezone) for day in set(stale["from_day"])}
        stale["from_at"] = stale["from_day"].map(starts).astype("datetime64[us, UTC]")
        rows = SERIES[name].compute(stale, partial(frames.query, transaction), project.config)
        series.replace(transaction, name, stale, rows, tick, _digest(project, name))
