"""Synthetic hourly loading and harmonic surveys."""

import zlib
from collections.abc import Iterable, Iterator
from datetime import date

import numpy as np
import pandas as pd

from pipeline.demo.timeline import TIMEZONE, instants, working_hours

SEED = 2019
USUAL_PEAK = 0.7
"""A usual unit's summer peak, per unit of its rating."""

# A mixed feeder's load in each hour from midnight, as a share of its evening peak.
_DAILY = np.array(
    [62, 57, 54, 53, 53, 56, 63, 72, 80, 85, 88, 89,
     87, 89, 91, 91, 90, 92, 98, 100, 97, 91, 81, 70]
) / 100  # fmt: skip
# Current at each order, as a share of the fundamental, where rectifiers are a part of the load.
_SPECTRUM = {1: 1.0, 3: 0.015, 5: 0.06, 7: 0.035, 11: 0.015, 13: 0.01}


def peak_loads(ids: Iterable[str], seed: int) -> np.ndarray:
    return np.array([_peak(_stream(name, seed)) for name in ids])


def hourly_loading(
    transformers: pd.DataFrame, today: date, days: int = 365, seed: int = SEED, block: int = 28
) -> Iterator[pd.DataFrame]:
    """The `days` before today for the synthetic units in service, `block` units to a frame.

    A unit's readings do not depend on which other units are asked for.
    """
    midnight = instants(today, [0], [-12 * 60])[0]
    hours = pd.date_range(end=midnight, periods=24 * days + 1, freq="h", unit="us")[:-1]
    local = hours.tz_convert(TIMEZONE)
    hour = local.hour.to_numpy()
    summer = np.cos(2 * np.pi * (local.day_of_year.to_numpy() - 20) / 365)
    weather = np.repeat(np.random.default_rng([seed, days]).normal(0, 1.5, days), 24)
    ambient = 23 + 3.5 * summer + 5 * np.cos(2 * np.pi * (hour - 15) / 24) + weather
    shape = _DAILY[hour] * (0.93 + 0.05 * summer + 0.008 * weather)
    shape *= np.where(local.day_of_week >= 5, 0.86, 1)

    chosen = transformers[(transformers.provenance == "synthetic") & transformers.retired_on.isna()]
    chosen = chosen[chosen.reindex(columns=["is_spare"]).is_spare.isna()]  # A spare has no load.
    for start in range(0, len(chosen), block):
        units = chosen.iloc[start : start + block]
        series = [_readings(_stream(name, seed), shape, ambient) for name in units.transformer_id]
        load, air, oil = (np.concatenate(column) for column in zip(*series, strict=True))
        yield pd.DataFrame(
            {
                "transformer_id": units.transformer_id.array.repeat(len(hours)),
                "measured_at": hours[np.tile(np.arange(len(hours)), len(units))],
                "load_mva": (load * units.rated_mva.to_numpy().repeat(len(hours))).round(2),
                "ambient_c": air.round(1),
                "top_oil_c": oil.round(1),
            }
        )


def harmonics(units: pd.DataFrame, today: date, random: np.random.Generator) -> pd.DataFrame:
    """One survey in the past year at a fifth of the units."""
    surveyed = units[(units.end == 0) & (units.story != "never_tested")].iloc[::5]
    size = len(surveyed)
    fundamental = USUAL_PEAK * 1000 * surveyed.rated_mva / (np.sqrt(3) * surveyed.hv_kv)
    distortion = random.lognormal(0, 0.5, size)
    survey = surveyed[["transformer_id"]].assign(
        measured_at=working_hours(today, random.integers(-300, -70, size), random)
    )
    return pd.concat(
        survey.assign(
            harmonic_order=pd.array([order] * size, dtype="Int64"),
            current_a=(fundamental * share * (distortion if order > 1 else 1)).round(2),
        )
        for order, share in _SPECTRUM.items()
    ).sort_values(["transformer_id", "harmonic_order"], ignore_index=True)


def _stream(transformer_id: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(transformer_id.encode())])


def _peak(stream: np.random.Generator) -> float:
    """The first draw of a unit's stream."""
    return min(USUAL_PEAK * stream.lognormal(0, 0.24), 1.3)


def _readings(
    stream: np.random.Generator, shape: np.ndarray, ambient: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Load per unit, ambient, and top oil at the one unit in five that has a sensor."""
    peak, has_sensor = _peak(stream), stream.random() < 0.2
    air = ambient + stream.normal(0, 1) + stream.normal(0, 0.3, len(shape))
    load = peak * shape * stream.normal(1, 0.02, len(shape))
    if not has_sensor:
        return load, air, np.full(len(shape), np.nan)
    steady = air + 50 * ((1 + 6 * load**2) / 7) ** 0.8
    return load, air, pd.Series(steady).ewm(alpha=0.5).mean().to_numpy()
