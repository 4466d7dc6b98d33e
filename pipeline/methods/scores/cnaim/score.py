"""CNAIM v2.1's health score and probability of failure, for transformers of 33 to 132 kV.

Its oil, gas and furfural tables are 203 to 215. Arguments hold one value for each transformer,
and a blank result takes the method's default, which moves no score.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

NEW, WORN, WORST = 0.5, 5.5, 10.0


class Bands(NamedTuple):
    """A value for each band, which includes its upper end. The last band has no end."""

    upper_ends: tuple[float, ...]
    values: tuple[float, ...]

    def of(self, readings: np.ndarray | pd.Series) -> np.ndarray:
        band = np.searchsorted(self.upper_ends, readings)
        return np.where(np.isnan(readings), np.nan, np.take(self.values, band))


class Modifier(NamedTuple):
    """What a test does to the score: it multiplies it, and sets its least value."""

    factor: np.ndarray
    collar: np.ndarray


DUTY_BY_PEAK_LOAD_PU = Bands((0.5, 0.7, 1.0), (1, 1.05, 1.1, 1.4))

_RISING, _FALLING, _STEEP = (0, 2, 4, 8, 10), (10, 4, 2, 0), (0, 2, 4, 10, 16)
# Each result's weight, its points at 33 to 66 kV, and its points at 132 kV.
OIL = {
    "water_ppm": (80, Bands((15, 30, 40, 50), _RISING), Bands((15, 20, 30, 40), _RISING)),
    "acidity_mg_koh_g": (
        125,
        Bands((0.10, 0.15, 0.30, 0.40), _RISING),
        Bands((0.05, 0.10, 0.20, 0.30), _RISING),
    ),
    "breakdown_kv": (80, Bands((30, 40, 50), _FALLING), Bands((40, 50, 60), _FALLING)),
}
_OIL_FACTOR = Bands((50, 200, 500, 1000), (0.9, 1, 1.05, 1.1, 1.2))
# Each gas's weight and points.
GASES = {
    "h2_ppm": (50, Bands((20, 40, 100, 200), _STEEP)),
    **dict.fromkeys(("ch4_ppm", "c2h4_ppm", "c2h6_ppm"), (30, Bands((10, 20, 50, 150), _STEEP))),
    "c2h2_ppm": (120, Bands((1, 5, 20, 100), _RISING)),
}
_GAS_FACTOR_BY_CHANGE_PCT = Bands((-5, 5, 25, 100), (0.9, 1, 1.1, 1.2, 1.5))
_FURFURAL_FACTOR = Bands((4, 5, 6, 7), (1, 1.1, 1.25, 1.4, 1.6))


def initial_score(age_years: np.ndarray, expected_life_years: np.ndarray | float) -> np.ndarray:
    """By age alone: it grows exponentially from new, to worn at the end of the expected life."""
    return NEW * (WORN / NEW) ** np.minimum(age_years / expected_life_years, 1)


def oil_modifier(results: pd.DataFrame, is_132_kv: np.ndarray) -> Modifier:
    """`results` has the columns of OIL. Only a full set of them can lower the score."""
    points = [
        weight * np.where(is_132_kv, high.of(results[name]), low.of(results[name]))
        for name, (weight, low, high) in OIL.items()
    ]
    total = np.nansum(points, axis=0)
    factor = np.maximum(_OIL_FACTOR.of(total), np.isnan(points).any(axis=0))
    return Modifier(factor, np.where(total > _OIL_FACTOR.upper_ends[-1], WORN, NEW))


def gas_modifier(newest: pd.DataFrame, previous: pd.DataFrame) -> Modifier:
    """Both have the columns of GASES. A gas with no previous result is taken as unchanged."""

    def total(sample: pd.DataFrame) -> np.ndarray:
        points = [weight * bands.of(sample[gas]) for gas, (weight, bands) in GASES.items()]
        return np.nansum(points, axis=0)

    now, before = total(newest), total(previous.fillna(newest))
    change_pct = 100 * (now - before) / np.maximum(before, 1)
    return Modifier(_GAS_FACTOR_BY_CHANGE_PCT.of(change_pct), now / 220)


def furfural_modifier(ppm: pd.Series) -> Modifier:
    known = ppm.fillna(0).to_numpy()
    return Modifier(_FURFURAL_FACTOR.of(known), 2.33 * known**0.68)


def health_score(initial: np.ndarray, modifiers: Sequence[Modifier]) -> np.ndarray:
    """From 0.5 to 10. Of the three tests' factors the strongest counts whole, others in part."""
    least, middle, greatest = np.sort([modifier.factor for modifier in modifiers], axis=0)
    excess = np.maximum(least - 1, 0) + np.maximum(middle - 1, 0)
    combined = np.where(greatest > 1, greatest + excess / 1.5, least + (middle - 1) / 1.5)
    collar = np.max([modifier.collar for modifier in modifiers], axis=0)
    return np.maximum(initial * combined, collar).clip(NEW, WORST)


def failure_probability(score: np.ndarray) -> np.ndarray:
    """In a year, of any failure: incipient, degraded or catastrophic."""
    x = 1.087 * np.maximum(score, 4)
    return 0.000454 * (1 + x + x**2 / 2 + x**3 / 6)


def band(score: np.ndarray) -> np.ndarray:
    names = np.array(["HI1", "HI2", "HI3", "HI4", "HI5"])
    return names[np.searchsorted((3, 5.5, 6.5, 8), score, side="right")]
