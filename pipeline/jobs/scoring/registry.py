"""Every score, listed once. The DAG's tasks, the settings' hash and `explain` follow from here.

Airflow imports this while it parses, so it names the modules in scores/ without importing them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Score:
    """Computed whole for each date, by its module's `score(snapshot, config, earlier)`."""

    settings: tuple[str, ...]
    """The sections of the config that it reads."""
    explained: Mapping[str, str] = field(default_factory=dict)
    """Its tables that `explain` reads, each with its column that names the asset."""


@dataclass(frozen=True)
class Series:
    """A table with rows for every day, extended by its module's `compute(stale, query, config)`."""

    settings: tuple[str, ...]
    """The sections of the config whose change has the whole series computed again."""
    datasets: tuple[str, ...]
    days_a_step: int
    """How many transformer-days are held in memory at once."""


SERIES = {
    "gas_diagnosis": Series(
        ("reliability",), ("transformers", "chromatography", "work_orders"), 3_000_000
    ),
    "thermal_ageing": Series(("thermal",), ("loading", "harmonics", "transformers"), 25_000),
}

# In the order of computing: each is given the tables of those before it.
SCORES = {
    "verdict": Score(
        ("reliability", "verdict", "life", "thermal"),
        dict.fromkeys(
            (
                *("verdict", "finding", "cases", "case_decision", "test_due", "oil_condition"),
                *("transformer_reliability", "subsystem_reliability", "evidence", "standing"),
            ),
            "transformer_id",
        ),
    ),
    "life": Score(("life", "reliability", "thermal"), {"transformer_life": "transformer_id"}),
    "grid": Score(
        ("grid", "life", "thermal", "supply", "plan"),
        {
            "maintenance_priority": "asset_id",
            "line_forecast": "line_id",
            "breaker_risk": "breaker_id",
            "component_risk": "component_id",
            "transformer_rating": "transformer_id",
            "supply_risk": "asset_id",
            "work_plan": "asset_id",
            "waiting_work": "asset_id",
        },
    ),
}

SETTINGS = {name for group in (SERIES, SCORES) for one in group.values() for name in one.settings}


def module(name: str) -> Any:
    return import_module(f"{__package__}.scores.{name}")
