"""How one gas has moved: whether it is rising, by how much, and whether two samples say so."""

from datetime import date
from enum import IntEnum
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import pandas as pd

from pipeline.methods.verdict.settings import GasRule, Thresholds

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
    is_treatment: bool = False
    """No sample, but the level that an oil treatment is taken to have left."""


class Movement(NamedTuple):
    now: Reading
    before: Reading
    """What `now` is held against; `now` itself for a first sample."""
    size: Size
    is_rising: bool = False
    is_steady: bool = False
    """Shown not to be rising. A short history can be neither rising nor steady."""
    is_confirmed: bool = False
    doubtful_fall: Reading | None = None
    """A later reading, too low to be believed alone."""


def movement(readings: list[Reading], rule: GasRule, limits: Thresholds) -> Movement:
    """Of one gas in one body of oil, oldest reading first."""
    if len(readings) > 2 and 2 * readings[-1].ppm < readings[-2].ppm:
        # Gas does not halve by itself, so a confirmed fault outlasts one low reading.
        earlier = _confirmed(readings[:-1], rule, limits)
        if earlier.is_confirmed and earlier.size >= Size.SERIOUS:
            return earlier._replace(doubtful_fall=readings[-1])
    return _confirmed(readings, rule, limits)


def _confirmed(readings: list[Reading], rule: GasRule, limits: Thresholds) -> Movement:
    """The last reading's movement, and whether the reading before it told the same."""
    now = _last_movement(readings, rule, limits)
    if len(readings) == 1 or now.size == Size.USUAL:
        return now
    if now.is_steady or (now.before.is_treatment and not now.is_rising):
        # It agrees with what was known already.
        return now._replace(is_confirmed=True)
    previous = _last_movement(readings[:-1], rule, limits)
    if previous.now.is_treatment:
        is_confirmed = False
    elif _days(readings[0], now.now) < limits.steady_days:
        # With no past, it takes two levels of the same order.
        is_confirmed = previous.size >= min(now.size, Size.SERIOUS)
    elif previous.is_rising:
        is_confirmed = previous.size > Size.USUAL
    else:
        # A grave first sample confirms a rise that follows within the year.
        is_recent = _days(previous.now, now.now) < 2 * limits.steady_days
        is_confirmed = previous.size == Size.GRAVE and is_recent
    return now._replace(is_confirmed=is_confirmed)


def _last_movement(readings: list[Reading], rule: GasRule, limits: Thresholds) -> Movement:
    """The last reading against those before it."""
    first, now = readings[0], readings[-1]

    def has_risen(since: Reading, share_of_noise: float = 1) -> bool:
        return now.ppm > since.ppm * (1 + share_of_noise * limits.noise_share) + rule.step

    def size(ppm: float) -> Size:
        is_unusual = now.ppm > rule.typical
        return Size(is_unusual * (1 + (ppm >= rule.serious) + (ppm >= rule.grave)))

    def rise_in_two_years(since: Reading) -> float:
        return (now.ppm - since.ppm) / max(_days(since, now) / _RISE_DAYS, 1)

    if _days(first, now) < limits.steady_days:
        # Too short a history to show gas old, so its level counts; but not what a treatment left.
        is_left_over = first.is_treatment and not has_risen(first)
        return Movement(now, first, size(0 if is_left_over else now.ppm), has_risen(first))

    # To show that a rise has stopped takes three samples over that time, or two over twice that.
    lately = _level_before(readings[:-2], now, limits.steady_days)
    if not lately or _days(readings[-2], now) >= 2 * limits.steady_days:
        lately = _level(readings[:-1])
    long_ago = _level_before(readings, now, _RISE_DAYS) or first
    # Beyond the noise lately; or beyond it in two years, and still going.
    if has_risen(lately) or (has_risen(long_ago) and has_risen(lately, 0.5)):
        before = max(lately, long_ago, key=rise_in_two_years)
        return Movement(now, before, size(rise_in_two_years(before)), is_rising=True)

    # Within the noise, but too many ppm to dismiss: in one step, or in three running.
    if has_risen(lately, 0.5) and now.ppm - lately.ppm >= rule.grave:
        return Movement(now, lately, size(rule.serious), is_rising=True)
    if _climbs(readings) and has_risen(readings[-4], 0.5):
        rise = min(rise_in_two_years(readings[-4]), rule.serious)
        return Movement(now, readings[-4], size(rise), is_rising=True)
    return Movement(now, lately, size(0), is_steady=True)


def _climbs(readings: list[Reading]) -> bool:
    """Whether the last three steps all went up, and the last by at least half their mean."""
    steps = [later.ppm - earlier.ppm for earlier, later in pairwise(readings[-4:])]
    return len(steps) == 3 and min(steps) > 0 and 6 * steps[-1] >= sum(steps)


def _level_before(readings: list[Reading], now: Reading, days: int) -> Reading | None:
    earlier = [reading for reading in readings if _days(reading, now) >= days]
    return _level(earlier) if earlier else None


def _level(readings: list[Reading]) -> Reading:
    """The last, or the middle one of the last three if higher: a low reading would fake a rise."""
    usual = median(reading.ppm for reading in readings[-3:])
    return readings[-1]._replace(ppm=max(readings[-1].ppm, usual))


def _days(first: Reading, last: Reading) -> int:
    return (last.day - first.day).days
