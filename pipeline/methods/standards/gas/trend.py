"""A gas's change since the previous sample, and its rate as IEEE C57.104-2019 defines it."""

from typing import NamedTuple

import numpy as np

from pipeline.methods.standards.gas.timeline import Timeline

# The rate is a least-squares slope through 3 to 6 samples that span 4 to 24 months.
_FEWEST, _MOST = 3, 6
_SHORTEST_DAYS, _LONGEST_DAYS = 120, 731
# A sample older than this is no longer "the previous one".
MEMORY_DAYS = 5 * 365
# A monitor is thinned to a reading a quarter, and compared with those at least a month old.
THINNING_DAYS = 91
_MONITOR_LAG_DAYS = 30


class Trend(NamedTuple):
    """For each sample; NaN where the history does not allow it."""

    change: np.ndarray
    """ppm since the previous sample."""
    change_days: np.ndarray
    rate: np.ndarray
    """ppm a year."""
    span_days: np.ndarray
    rise: np.ndarray
    """ppm over the lowest of the earlier samples that gave the rate."""


def trend_of(
    timeline: Timeline, level: np.ndarray, ceiling: np.ndarray, is_monitor: np.ndarray
) -> Trend:
    """`ceiling` is the most that a sample may have held: its detection limit, if it was below."""
    history = _history(timeline, level, is_monitor)
    if not len(history):
        return Trend(*np.full((len(Trend._fields), len(level)), np.nan))

    previous = timeline.newest(history, np.where(is_monitor, _MONITOR_LAG_DAYS, 0))
    # A monitor in its first month has only its first readings to look back on.
    previous = np.where(
        timeline.days_since(history, previous) <= MEMORY_DAYS, previous, timeline.newest(history, 0)
    )
    change_days = timeline.days_since(history, previous)
    change_days[change_days > MEMORY_DAYS] = np.nan
    before = history[previous]
    change = np.where(
        level > level[before], np.maximum(level - ceiling[before], 0), level - level[before]
    )

    places = previous - np.arange(_MOST - 1)[:, None]
    # Under close watch the last six samples span too little: the oldest then reaches further back.
    places[-1] = np.minimum(places[-1], timeline.newest(history, _SHORTEST_DAYS))
    days = timeline.days_since(history, places)
    used = days <= _LONGEST_DAYS
    earlier = history[np.maximum(places, 0)]
    span_days = np.where(used, days, 0).max(axis=0)
    enough = (used.sum(axis=0) + 1 >= _FEWEST) & (span_days >= _SHORTEST_DAYS)
    rate = _slope(
        np.where(used, -days / 365.25, 0), np.where(used, level[earlier] - level, 0), used
    )
    rise = level - np.where(used, ceiling[earlier], np.inf).min(axis=0)
    return Trend(
        np.where(np.isnan(change_days), np.nan, np.round(change, 9)),
        change_days,
        np.where(enough & ~np.isnan(level), np.round(rate, 9), np.nan),
        np.where(enough, span_days, np.nan),
        np.where(enough, np.round(rise, 9), np.nan),
    )


def _history(timeline: Timeline, level: np.ndarray, is_monitor: np.ndarray) -> np.ndarray:
    """The rows that later samples look back on."""
    measured = ~np.isnan(level)
    readings = np.flatnonzero(measured & is_monitor)
    _, firsts = np.unique(timeline.periods(THINNING_DAYS)[readings], return_index=True)
    return np.union1d(np.flatnonzero(measured & ~is_monitor), readings[firsts])


def _slope(x: np.ndarray, y: np.ndarray, used: np.ndarray) -> np.ndarray:
    """Through each column's used points and the origin, which is the sample itself."""
    n = used.sum(axis=0) + 1
    sum_x = x.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        return (n * (x * y).sum(axis=0) - sum_x * y.sum(axis=0)) / (
            n * (x * x).sum(axis=0) - sum_x**2
        )
