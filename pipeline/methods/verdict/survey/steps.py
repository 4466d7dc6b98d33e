"""A step that many series take at once, by least absolute deviations."""

from typing import NamedTuple

import numpy as np

_SIZES_TRIED = np.log(1.2) * np.array([n for n in range(-10, 11) if abs(n) > 1])
# The standard error of a normal sample's median, over its median absolute deviation and root n.
_ERROR_OF_MEDIAN = 1.858


class Changes(NamedTuple):
    """From each result to its series' next: a step on a day in (start, end] would show in it."""

    series: np.ndarray
    start: np.ndarray
    end: np.ndarray
    log_ratio: np.ndarray

    def across(self, day: int) -> np.ndarray:
        return (self.start < day) & (day <= self.end)


class Step(NamedTuple):
    day: int
    log_ratio: float
    """The median change across that day, less the usual change in the same direction."""
    series: int
    share: float
    """Of the changes across that day, those that are nearer to the step than to none."""
    standard_errors: float


def likeliest_step(changes: Changes) -> Step:
    """Find the day and size of the one step that leaves the least change unexplained."""
    days, log_ratio = np.unique(changes.end), changes.log_ratio
    first, last = (np.searchsorted(days, ends, side="right") for ends in changes[1:3])

    def gains(size: float) -> np.ndarray:
        gain, length = np.abs(log_ratio) - np.abs(log_ratio - size), len(days) + 1
        return np.cumsum(np.bincount(first, gain, length) - np.bincount(last, gain, length))[:-1]

    day = int(days[np.max([gains(size) for size in _SIZES_TRIED], axis=0).argmax()])
    is_across = changes.across(day)
    moved, others = log_ratio[is_across], log_ratio[~is_across]
    whole = float(np.median(moved))
    # What a fleet gains between any two samples is ageing.
    usual = float(np.median(others)) if 2 * len(others) >= len(moved) else 0
    usual = min(max(usual, min(whole, 0)), max(whole, 0))
    size, count = whole - usual, len(np.unique(changes.series[is_across]))
    error = _ERROR_OF_MEDIAN * np.median(np.abs(moved - whole)) / np.sqrt(count)
    share = np.mean(np.abs(moved - whole) < np.abs(moved - usual))
    return Step(day, size, count, float(share), abs(size) / max(float(error), 1e-9))
