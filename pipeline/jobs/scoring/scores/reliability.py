"""Grades each transformer's tests, and scores its reliability."""

from collections.abc import Mapping

import pandas as pd

from pipeline.config import Config
from pipeline.methods.condition.evidence import grade_fleet
from pipeline.methods.condition.ranking import assess
from pipeline.methods.gas.at_work import faults_at_work
from pipeline.methods.gas.gases import FAULTS
from pipeline.warehouse.snapshot import Snapshot


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    settings = config.reliability
    evidence = grade_fleet(snapshot.__getitem__, snapshot.as_of, snapshot.timezone, settings)
    reliability, subsystems = assess(
        snapshot["transformers"], evidence, _active_faults(snapshot, config), settings
    )
    return {
        "evidence": evidence.drop(columns="last_grade"),
        "transformer_reliability": reliability,
        "subsystem_reliability": subsystems,
    }


def gas_faults(snapshot: Snapshot, config: Config) -> pd.DataFrame:
    """The units with a fault at work. The life score reads the same, so that the two agree."""
    valid_months = round(12 * config.reliability.gas_valid_years)
    return faults_at_work(
        snapshot.query("newest_full_gas_samples", as_of=snapshot.as_of, valid_months=valid_months)
    )


def _active_faults(snapshot: Snapshot, config: Config) -> dict[str, str]:
    if snapshot["chromatography"].empty:
        return {}
    faults = gas_faults(snapshot, config)[["transformer_id", "fault", "active_fault", "day"]]
    return {
        unit: f"{'Active gas fault' if is_active else 'Rising fault gas'}: "
        f"{FAULTS.get(fault, 'rising acetylene')} on {day:%Y-%m-%d}"
        for unit, fault, is_active, day in faults.itertuples(index=False)
    }
