"""Synthetic electrical tests. Usual readings sit in grades A and B of Dias's Tables 3.1 to 3.15."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipeline.demo.timeline import working_hours
from pipeline.demo.units import scatter, severity, visits

PHASES = ("H1", "H2", "H3")
INSULATIONS = ("HV-LV", "HV-GND", "LV-GND")
_LV_KV = 13.8


class _Readings(NamedTuple):
    """One test at every visit."""

    test: str
    unit: str
    points: tuple[str, ...]
    values: np.ndarray
    """A row for each visit and a column for each point."""
    nameplate: ArrayLike = np.nan


def tests(
    units: pd.DataFrame, today: date, random: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`electrical_tests`, and the `grades` that an engineer gave the bushing CTs at each visit."""
    seen = visits(units, 1250, random, follow_ups=(20,))
    seen["tested_at"] = working_hours(today, seen.day, random)
    seen["temperature_c"] = random.integers(24, 39, len(seen)).astype(float)
    parts = []
    for test, unit, points, values, nameplate in (
        *_windings(seen, random),
        *_insulation(seen, random),
    ):
        done = (random.random(len(seen)) > 0.06) | (seen.story != "")
        if test.startswith("bushing"):
            done &= seen.has_capacitive_bushings.astype(bool)
        parts += [
            seen[["transformer_id", "tested_at"]].assign(
                test=test,
                value=column,
                point=point,
                unit=unit,
                reference_value=nameplate,
                temperature_c=seen.temperature_c,
            )[done]
            for point, column in zip(points, values.T, strict=True)
        ]
    readings = pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)

    level = np.digitize(seen.wear * scatter(seen, 0.3, 0.1, random), [0.5, 1.1])
    grades = seen[["transformer_id"]].assign(
        graded_at=seen.tested_at, technique="bushing_cts", grade=np.array([*"ABC"])[level]
    )
    return readings, grades[seen.position % 4 != 1].reset_index(drop=True)


def _windings(seen: pd.DataFrame, random: np.random.Generator) -> Iterator[_Readings]:
    def phases(level: ArrayLike, imbalance: float, fault: ArrayLike = 0) -> np.ndarray:
        """Three readings that drift apart with wear. A fault moves H3 by that share."""
        drift = np.column_stack([scatter(seen, imbalance, imbalance / 3, random) for _ in PHASES])
        values = np.asarray(level)[:, None] * drift ** (0.4 + seen[["wear"]].to_numpy())
        values[:, 2] *= 1 + np.asarray(fault)
        return values

    shorted = severity(seen, "shorted_turns")
    delta = seen.hv_connection == "delta"
    current = phases(1.1 * seen.rated_mva**0.8 * scatter(seen, 0.2, 0.02, random), 0.016, shorted)
    current[:, 1] *= np.where(delta, 0.5, 0.68)  # The centre limb's magnetic path is shorter.
    yield _Readings("excitation_current", "mA", PHASES, current.round(2))

    ratio = (seen.hv_kv / _LV_KV * np.where(delta, np.sqrt(3), 1)).round(4)
    measured = phases(ratio, 0.001, -0.014 * shorted)
    yield _Readings("turns_ratio", "ratio", PHASES, measured.round(4), ratio)

    copper = (234.5 + seen.temperature_c) / (234.5 + 75)
    resistance = 2.2 * seen.hv_kv**2 / seen.rated_mva * copper * scatter(seen, 0.1, 0.002, random)
    bad_joint = 0.07 * severity(seen, "hot_spot") + 0.045 * severity(seen, "coked_tap_changer")
    yield _Readings(
        "winding_resistance", "mΩ", PHASES, phases(resistance, 0.005, bad_joint).round(1)
    )

    reactance = (9 * scatter(seen, 0.12, 0, random)).round(2)
    measured = phases(reactance, 0.006, 0.04 * shorted)
    yield _Readings("leakage_reactance", "%", PHASES, measured.round(3), reactance)

    failing = severity(seen, "failing_bushing")
    loss = phases(0.25 + 0.3 * seen.wear, 0.12, 8 * failing)
    yield _Readings("bushing_power_factor", "%", PHASES, loss.round(2))

    capacitance = (320 * scatter(seen, 0.15, 0, random)).round()
    measured = phases(capacitance, 0.011, 0.13 * failing)
    yield _Readings("bushing_capacitance", "pF", PHASES, measured.round(1), capacitance)


def _insulation(seen: pd.DataFrame, random: np.random.Generator) -> Iterator[_Readings]:
    def gaps(level: ArrayLike, spread: float) -> np.ndarray:
        factors = [scatter(seen, spread, spread / 2, random) for _ in INSULATIONS]
        return np.asarray(level)[:, None] * np.column_stack(factors)

    aged = seen.wear * scatter(seen, 0.12, 0, random) + 1.3 * severity(seen, "wet_insulation")
    loss = gaps(0.27 + 0.65 * aged**1.8, 0.08)
    yield _Readings("insulation_power_factor", "%", INSULATIONS, loss.round(2))

    at_20_c = 62_000 * np.exp(-2.3 * aged)
    resistance = gaps(at_20_c / 2 ** ((seen.temperature_c - 20) / 10), 0.15) * (1, 0.6, 0.55)
    yield _Readings("insulation_resistance", "MΩ", INSULATIONS, resistance.round().clip(min=1))

    index = 1 + gaps(2.3 * np.exp(-1.6 * aged), 0.08)
    yield _Readings("polarisation_index", "ratio", INSULATIONS, index.round(2))
