"""How one gas has moved: whether it is rising, by how much, and whether two samples say so."""

from datetime import date
from enum import IntEnum
from statistics import median
from typing import NamedTuple

import pandas as pd

from pipeline.methods.advice.settings import GasRule, Thresholds

_RISE_DAYS = 730


class Size(IntEnum):
    USUAL = 0
    SLIGHT = 1
    SERIOUS = 2
    GRAVE = 3


class Reading(NamedTuple):
    at: pd.Timestamp
    day: date
    ppm: float


class Movement(NamedTuple):
    now: Reading
    before: Reading
    """What `now` is held against; `now` itself for a first sample."""
    size: Size
    is_rising: bool
    is_steady: bool
    """Shown not to be rising. A short history is neither rising nor steady."""
    is_confirmed: bool
    doubtful_fall: Reading | None = None
    """A later reading, too low to be believed alone."""


def movement(readings: list[Reading], rule: GasRule, limits: Thresholds) -> Movement:
    """Of one gas in one body of oil, oldest reading first."""
    latest = _as_read(readings, rule, limits)
    if len(readings) > 2 and 2 * readings[-1].ppm < readings[-2].ppm:
        earlier = _as_read(readings[:-1], rule, limits)
        if earlier.is_confirmed and not earlier.is_steady and earlier.size >= Size.SERIOUS:
            return earlier._replace(doubtful_fall=readings[-1])
    return latest


def _as_read(readings: list[Reading], rule: GasRule, limits: Thresholds) -> Movement:
    now = _change(readings, rule, limits)
    if len(readings) == 1 or now.size == Size.USUAL:
        return now
    previous = _change(readings[:-1], rule, limits)
    if now.is_steady:
        is_confirmed = True
    elif _days(readings[0], now.now) < limits.steady_days:
        is_confirmed = previous.size >= min(now.size, Size.SERIOUS)
    elif previous.is_rising:
        is_confirmed = previous.size > Size.USUAL
    else:
        is_recent = _days(previous.now, now.now) < 2 * limits.steady_days
        is_confirmed = previous.size == Size.GRAVE and is_recent
    return now._replace(is_confirmed=is_confirmed)


def _change(readings: list[Reading], rule: GasRule, limits: Thresholds) -> Movement:
    """The last reading against those before it."""
    now = readings[-1]

    def has_risen(since: Reading, noise_share: float) -> bool:
        return now.ppm > since.ppm * (1 + noise_share) + rule.step

    def size(ppm: float) -> Size:
        is_unusual = now.ppm > rule.typical
        return Size(is_unusual * (1 + (ppm >= rule.serious) + (ppm >= rule.grave)))

    if _days(readings[0], now) < limits.steady_days:
        is_rising = has_risen(readings[0], limits.noise_share)
        return Movement(now, readings[0], size(now.ppm), is_rising, False, False)

    # Two samples alone must lie twice as far apart to show that a rise has stopped.
    lately = _level_before(readings[:-2], now, limits.steady_days)
    if _days(readings[-2], now) >= 2 * limits.steady_days or not lately:
        lately = _level(readings[:-1])
    long_ago = _level_before(readings, now, _RISE_DAYS) or readings[0]
    is_rising = has_risen(lately, limits.noise_share) or (
        has_risen(long_ago, limits.noise_share) and has_risen(lately, limits.noise_share / 2)
    )
    if not is_rising:
        return Movement(now, lately, min(size(0), Size.SLIGHT), False, True, False)

    def rise_in_two_years(since: Reading) -> float:
        return (now.ppm - since.ppm) / max(_days(since, now) / _RISE_DAYS, 1)

    before = max(lately, long_ago, key=rise_in_two_years)
    return Movement(now, before, size(rise_in_two_years(before)), True, False, False)


def _level_before(readings: list[Reading], now: Reading, days: int) -> Reading | None:
    earlier = [reading for reading in readings if _days(reading, now) >= days]
    return _level(earlier) if earlier else None


def _level(readings: list[Reading]) -> Reading:
    """The last of them, unless it reads lower than its neighbours: a low one would fake a rise."""
    usual = median(reading.ppm for reading in readings[-3:])
    return readings[-1]._replace(ppm=max(readings[-1].ppm, usual))


def _days(first: Reading, last: Reading) -> int:
    return (last.day - first.day).days
