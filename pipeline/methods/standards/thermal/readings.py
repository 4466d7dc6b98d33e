"""Telling one transformer's readings from sensor faults, and its steps from gaps.

Times are microseconds since 1970, in order. No rule looks past the end of a reading's own day, or
further back than LOOK_BACK and LOOK_BACK_LOADS: that is what lets a night's run equal a long one.
"""

import numpy as np

HOUR = 3_600_000_000
_NEARBY = 3 * HOUR
_STEPS_REMEMBERED = 5
# A temperature is held for _NEARBY, and was itself judged by neighbours up to _NEARBY before.
LOOK_BACK = 2 * _NEARBY
LOOK_BACK_LOADS = _STEPS_REMEMBERED + 1

IMPOSSIBLE_LOAD_PU = 3.0
_LONGEST_STEP = 25 * HOUR  # A daily series, on the day that the clocks go back.
# Lowest, highest, and the furthest from all its neighbours that a true reading can be.
AMBIENT_C = (-60.0, 60.0, 15.0)
TOP_OIL_C = (-60.0, 160.0, 30.0)


def load_spikes(
    load_pu: np.ndarray, has_load: np.ndarray, day: np.ndarray, lone_above_pu: float
) -> np.ndarray:
    """Loads that are impossible, or so high that they need a neighbour to bear them out.

    A true jump in a day's last reading has no witness yet and is set aside. The next reading is
    then borne out by it, and covers its step.
    """
    spikes = load_pu > lone_above_pu
    if spikes.any():
        present = np.flatnonzero(has_load)
        load, days = load_pu[present], day[present]
        witness = np.where(load <= IMPOSSIBLE_LOAD_PU, load, 0.0)
        before = np.append(0.0, witness[:-1])
        after = np.append(np.where(days[1:] == days[:-1], witness[1:], 0.0), 0.0)
        is_alone = np.maximum(before, after) < load * 2 / 3
        spikes[present] &= is_alone | (load > IMPOSSIBLE_LOAD_PU)
    return spikes


def temperature_spikes(
    celsius: np.ndarray, at: np.ndarray, day: np.ndarray, bounds: tuple[float, float, float]
) -> np.ndarray:
    """Temperatures out of range, or far from each of their two earlier and two later neighbours."""
    lowest, highest, furthest = bounds
    spikes = (celsius < lowest) | (celsius > highest)
    present = np.flatnonzero(~np.isnan(celsius) & ~spikes)
    values, times, days = celsius[present], at[present], day[present]
    if not (np.abs(np.diff(values)) > furthest).any():
        return spikes
    contradicted, supported = np.zeros((2, len(present)), dtype=bool)
    for apart in (1, 2):
        early, late = slice(None, -apart), slice(apart, None)
        nearby = times[late] - times[early] <= _NEARBY
        agree = np.abs(values[late] - values[early]) <= furthest
        for side, counts in ((late, nearby), (early, nearby & (days[late] == days[early]))):
            supported[side] |= counts & agree
            if apart == 1:
                contradicted[side] |= counts & ~agree
    spikes[present] = contradicted & ~supported
    return spikes


def fill_from_recent(celsius: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Fill blanks with a recent reading: ambient is often logged less often than load."""
    latest = np.maximum.accumulate(np.where(np.isnan(celsius), 0, np.arange(len(celsius))))
    return np.where(at - at[latest] <= _NEARBY, celsius[latest], np.nan)


def step_minutes(
    at: np.ndarray, last_at: float, logged_at: np.ndarray, gap_hours: float
) -> np.ndarray:
    """The step that each usable reading ends; infinite after a gap.

    `last_at` is the usable reading before these (NaN if none). `logged_at` holds the time of every
    load, usable or not, and gives the series' own step: the median of the last few.
    """
    steps = np.diff(at.astype(float), prepend=last_at)
    long = np.flatnonzero(~(steps <= gap_hours * HOUR))
    if len(long):
        logged = np.append(np.full(LOOK_BACK_LOADS, np.nan), np.diff(logged_at))
        position = np.searchsorted(logged_at, at[long])
        recent = logged[position[:, None] + np.arange(_STEPS_REMEMBERED)]
        recent[recent > _LONGEST_STEP] = np.nan
        known = (~np.isnan(recent)).sum(axis=1)
        usual = np.sort(recent, axis=1)[np.arange(len(long)), (known - 1) // 2]
        # One missing reading is bridged; two are a gap.
        is_step = steps[long] <= np.minimum(2.5 * usual, _LONGEST_STEP)
        steps[long[~is_step]] = np.inf
    return steps / (HOUR / 60)
