"""Tells an online monitor's readings from laboratory samples, and takes the noise out of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import ieee
from pipeline.methods.standards.gas.gases import FAULT_GASES, GASES, Gases, detected
from pipeline.methods.standards.gas.timeline import Timeline, seconds

# A source is a monitor while it gives this many readings in this many days.
_DENSITIES = ((3, 1), (14, 60))
MEMORY_DAYS = 60
_MEDIAN_WINDOW = "7D"
_READINGS_TO_CONFIRM = 4
_JUMP_PPM = {gas: max(ieee.CHANGE[gas][0], ieee.PERCENTILE_90[gas][1][0]) for gas in FAULT_GASES}


class Levels(NamedTuple):
    ppm: Gases
    scatter_ppm: Gases
    """How far a monitor's readings stray; zero for a laboratory's sample."""
    is_monitor: np.ndarray


def steady_levels(samples: pd.DataFrame, series: np.ndarray) -> Levels:
    """The level of each gas in each sample. Only that reading and earlier ones count.

    `series` numbers the bodies of oil that were sampled. A laboratory's sample stands as it is.
    """
    levels = detected(samples)
    laboratory, names = pd.factorize(samples["laboratory"], use_na_sentinel=False)
    source = pd.factorize(series * len(names) + laboratory)[0]
    at_s = seconds(samples["sampled_at"])
    order = np.lexsort((at_s, source))
    timeline = Timeline.of(source[order], at_s[order])

    is_monitor = np.zeros(len(samples), dtype=bool)
    for readings, days in _DENSITIES:
        is_monitor[order] |= timeline.count_within(days) >= readings
    scatter = {gas: np.zeros(len(samples)) for gas in GASES}
    if not is_monitor.any():
        return Levels(levels, scatter, is_monitor)

    rows = order[np.isin(source[order], source[is_monitor])]
    raw = pd.DataFrame(
        {gas: levels[gas][rows] for gas in GASES}, index=pd.to_datetime(at_s[rows], unit="s")
    )
    steady, strays = _denoise(raw, source[rows]), _scatter(raw, source[rows])
    monitored = is_monitor[rows]
    for column, gas in enumerate(GASES):
        levels[gas][rows[monitored]] = steady[monitored, column]
        scatter[gas][rows[monitored]] = strays[monitored, column]
    return Levels(levels, scatter, is_monitor)


def _scatter(raw: pd.DataFrame, source: np.ndarray) -> np.ndarray:
    """About two standard deviations, from the median step between readings: blind to a leap."""
    steps = raw.groupby(source).diff().abs()
    return 2 * steps.groupby(source).rolling(_MEDIAN_WINDOW).median().fillna(0).to_numpy()


def _denoise(raw: pd.DataFrame, source: np.ndarray) -> np.ndarray:
    """The week's median, unless a higher level has held or several gases have jumped at once."""
    by_source = raw.groupby(source)
    median = by_source.rolling(_MEDIAN_WINDOW).median().to_numpy()
    held = by_source.rolling(_READINGS_TO_CONFIRM).min().to_numpy()
    readings = raw.to_numpy()
    # Noise strikes one channel; a fault makes several gases, and may trip the unit within hours.
    jumps = sum(
        (readings - median)[:, GASES.index(gas)] > limit for gas, limit in _JUMP_PPM.items()
    )
    take_as_read = (np.asarray(jumps) >= 2)[:, None] | np.isnan(readings)
    return np.where(take_as_read, readings, np.fmax(median, held))
