"""Dates, ages and the earlier samples of a series, for all samples at once."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

_DAY_S = 86_400
# Longer than any calendar: each series gets its own stretch of one axis of seconds.
_STRETCH_S = 10**7 * _DAY_S


def seconds(instants: pd.Series) -> np.ndarray:
    """Since 1970, UTC."""
    return instants.to_numpy("datetime64[s]").astype(np.int64)


def years_between(first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """By the calendar, so that it is a whole number on each anniversary; NaN for a blank date."""

    def in_31_day_months(dates: np.ndarray) -> np.ndarray:
        months = dates.astype("datetime64[M]")
        whole_months = (months - np.datetime64(0, "M")) / np.timedelta64(1, "M")
        return whole_months * 31 + (dates - months) / np.timedelta64(1, "D")

    return (in_31_day_months(last) - in_31_day_months(first)) / (12 * 31)


@dataclass(frozen=True)
class Timeline:
    """Samples in order of series and time, on one axis where series lie far apart."""

    position: np.ndarray

    @classmethod
    def of(cls, series: np.ndarray, at_s: np.ndarray) -> "Timeline":
        return cls(series.astype(np.int64) * _STRETCH_S + at_s)

    def periods(self, days: int) -> np.ndarray:
        """Numbers the fixed periods of each series, the same whatever else is on the timeline."""
        series, at_s = np.divmod(self.position + _STRETCH_S // 2, _STRETCH_S)
        return series * _STRETCH_S + at_s // (days * _DAY_S)

    def count_within(self, days: float) -> np.ndarray:
        """The distinct instants of each sample's series in the days that end with it."""
        instants = np.unique(self.position)
        return np.searchsorted(instants, self.position, "right") - np.searchsorted(
            instants, self.position - int(days * _DAY_S), "right"
        )

    def newest(self, among: np.ndarray, days_back: np.ndarray | float) -> np.ndarray:
        """The place in `among` of the newest sample at least that old; -1 if there is none.

        It may be of another series: `days_since` then tells of thousands of years.
        """
        back_s = np.maximum(np.multiply(days_back, _DAY_S).astype(np.int64), 1)
        return np.searchsorted(self.position[among], self.position - back_s, "right") - 1

    def days_since(self, among: np.ndarray, places: np.ndarray) -> np.ndarray:
        """From the samples at those places in `among`; infinite for a place before the first."""
        days = (self.position - self.position[among][np.maximum(places, 0)]) / _DAY_S
        return np.where(places >= 0, days, np.inf)
