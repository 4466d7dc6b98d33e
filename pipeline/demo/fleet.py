"""The demo's data as canonical frames: a seeded synthetic fleet, and the published cases."""

from datetime import date

import numpy as np
import pandas as pd

from pipeline.demo import (
    cases,
    electrical,
    identities,
    laboratory,
    maintenance,
    network,
    protection,
    scada,
)
from pipeline.demo.scada import SEED, hourly_loading
from pipeline.demo.units import USUAL_SIZE, draw, registry

__all__ = ["generate", "hourly_loading"]

_FEWEST_UNITS = 10
_SPARE = "SYN-T0036"  # Held in reserve, so it has no load and no place in the network.


def generate(
    units: int = USUAL_SIZE, *, today: date, seed: int = SEED, loading_days: int = 30
) -> dict[str, pd.DataFrame]:
    """Every dataset but events and decisions, in the declared types, with no bad or unused cell.

    `units` synthetic transformers are in service; the registry also holds those that have left it.
    For a long series of loading, pass `loading_days=0` and take it from `hourly_loading` in blocks.
    """
    if units < _FEWEST_UNITS:
        raise ValueError(f"A synthetic fleet needs at least {_FEWEST_UNITS} units, not {units}")
    random = np.random.default_rng([seed, 1])
    fleet = draw(units, today, seed)
    is_spare = (fleet.transformer_id == _SPARE) & (fleet.end == 0)
    transformers = registry(fleet).assign(is_spare=is_spare.astype("boolean").where(is_spare))
    gases, oil = laboratory.samples(fleet, today, random)
    readings, grades = electrical.tests(fleet, today, random)
    grid = network.build(fleet[~is_spare], today, random)
    outages = protection.outages(fleet, grid.lines, today, random)
    frames = {
        "transformers": transformers,
        "lines": grid.lines,
        "network_components": grid.components,
        "aliases": identities.aliases(fleet, grid, outages, random),
        "chromatography": gases,
        "oil_tests": oil,
        "electrical_tests": readings,
        "inspections": maintenance.inspections(fleet, today, random),
        "grades": grades,
        "work_orders": maintenance.work_orders(fleet, today, random),
        "loading": pd.concat(
            hourly_loading(transformers, today, loading_days, seed), ignore_index=True
        ),
        "harmonics": scada.harmonics(fleet, today, random),
        "outages": outages,
        "network_links": grid.links,
        "breaker_operations": protection.breaker_operations(outages, grid, random),
    }
    for name, rows in cases.published(today).items():
        frames[name] = pd.concat([rows, frames.get(name)], ignore_index=True)
    return frames
