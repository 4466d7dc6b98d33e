"""Where a local day begins, and which local day an instant falls in."""

from datetime import date

import numpy as np
import pandas as pd


def midnights(days: pd.Series | pd.DatetimeIndex, timezone: str) -> pd.DatetimeIndex:
    """The first instant of each local day, in UTC.

    A skipped midnight gives the end of the jump, and a repeated one its first occurrence.
    """
    first = np.ones(len(days), dtype=bool)
    local = pd.DatetimeIndex(days).tz_localize(
        timezone, ambiguous=first, nonexistent="shift_forward"
    )
    return local.tz_convert("UTC")


def ends_of_days(days: pd.Series, timezone: str) -> pd.DatetimeIndex:
    """The last instant of each local day, in UTC."""
    return midnights(days + pd.Timedelta(days=1), timezone) - pd.Timedelta(microseconds=1)


def start_of(day: date, timezone: str) -> pd.Timestamp:
    return midnights(pd.DatetimeIndex([day]), timezone)[0]


def local_days(instants: pd.Series, timezone: str) -> np.ndarray:
    return instants.dt.tz_convert(timezone).dt.tz_localize(None).to_numpy().astype("datetime64[D]")
