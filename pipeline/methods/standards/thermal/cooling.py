"""The share of its rating that a transformer has, by the cooling that is running."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.methods.standards.thermal.design import Design

STATE = ("state_cooling_share", "available_cooling_share")
_BANKS = {"none": 0.0, "first": 1.0, "second": 2.0, "all": np.inf}


def logged_stages(loading: pd.DataFrame) -> np.ndarray:
    """Return the banks running at each reading. Fans on, with no stage, means all of them."""
    logged = loading.reindex(columns=["cooling_stage", "fans_running"])
    banks = np.where(logged["fans_running"] == "yes", _BANKS["all"], np.nan)
    is_stated = logged["cooling_stage"].notna().to_numpy()
    banks[is_stated] = logged["cooling_stage"][is_stated].map(_BANKS)
    return np.where(logged["fans_running"] == "no", 0, banks)


def cooling_shares(
    stages: np.ndarray,
    load_pu: np.ndarray,
    design: Design,
    fans_off_share: float,
    carried: Mapping[str, float],
) -> tuple[np.ndarray, np.ndarray]:
    """Return, for each reading, the share that is running and the share that can be counted on.

    A stage holds until the next is logged. A thermostat stops the fans at light load, so a stage
    counts against the ratings only once it has been overloaded, and until a higher one has run.
    """
    was_running, was_available = (np.nan_to_num(carried.get(name, 1), nan=1) for name in STATE)
    if not design.fan_banks:
        return np.ones(len(stages)), np.ones(len(stages))
    logged = fans_off_share + (1 - fans_off_share) * np.minimum(stages / design.fan_banks, 1)
    running = _held(logged, was_running)
    last_proven = _held(
        np.where((load_pu > running) | (running == 1), running, np.nan), was_available
    )
    return running, np.maximum(last_proven, running)


def _held(values: np.ndarray, before: float) -> np.ndarray:
    values = np.append(before, values)
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))][1:]
