"""Time in the synthetic fleet: a `day` is counted from today, so the past is negative."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

TIMEZONE = "America/Sao_Paulo"
YEAR = 365.25
FIRST_RECORD = -3652
"""Tests, inspections and events go back ten years."""


def dates(today: date, days: ArrayLike) -> pd.DatetimeIndex:
    offsets = pd.to_timedelta(np.floor(np.asarray(days)), unit="D")
    return (pd.Timestamp(today) + offsets).as_unit("us")


def instants(today: date, days: ArrayLike, minutes: ArrayLike) -> pd.DatetimeIndex:
    """The UTC instants that are so many minutes after noon, local time, on those days."""
    noon = (dates(today, days) + pd.Timedelta(hours=12)).tz_localize(TIMEZONE).tz_convert("UTC")
    return (noon + pd.to_timedelta(np.asarray(minutes), unit="min")).as_unit("us")


def working_hours(today: date, days: ArrayLike, random: np.random.Generator) -> pd.DatetimeIndex:
    """An instant between 08:00 and 16:00 on each of the days."""
    return instants(today, days, 5 * random.integers(-48, 48, np.size(days)))


def arrivals(yearly: ArrayLike, ends: ArrayLike, random: np.random.Generator) -> pd.DataFrame:
    """Poisson events up to each asset's end, at most one a day: its `position` and the `day`."""
    span = np.maximum(np.asarray(ends) - FIRST_RECORD, 0)
    counts = random.poisson(np.asarray(yearly) * span / YEAR)
    position = np.repeat(np.arange(len(counts)), counts)
    day = np.floor(FIRST_RECORD + random.random(len(position)) * span[position])
    return pd.DataFrame({"position": position, "day": day}).drop_duplicates(ignore_index=True)
