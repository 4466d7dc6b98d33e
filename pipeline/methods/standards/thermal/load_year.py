"""A year of hourly load and ambient, kept compactly so that every score can afford to read it.

A large fleet has 25 million readings a year, too many to read each night. So each row of the
thermal series also holds its day's hourly means, packed as base64 text.
"""

from base64 import b64decode, b64encode
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
DAYS = 365

# Padded to a multiple of three bytes, so that days in base64 can be joined end to end.
_PACKED_DAY = np.dtype([("day", "<i4"), ("load", "<i2", 24), ("ambient", "i1", 24), ("pad", "<i2")])
_STEPS_A_PU, _STEPS_A_KELVIN, _NO_READING = 10_000, 2, -1


def pack_days(
    days: np.ndarray, day: np.ndarray, hour: np.ndarray, load_pu: np.ndarray, ambient_c: np.ndarray
) -> np.ndarray:
    """A text for each of one transformer's `days`. The other arguments describe its readings."""
    cell, cells = np.searchsorted(days, day) * 24 + hour, 24 * len(days)
    count = np.bincount(cell, minlength=cells).reshape(-1, 24)
    load, ambient = (
        np.rint(np.bincount(cell, values, cells).reshape(-1, 24) / np.maximum(count, 1))
        for values in (load_pu * _STEPS_A_PU, ambient_c * _STEPS_A_KELVIN)
    )
    packed = np.zeros(len(days), _PACKED_DAY)
    packed["day"], packed["ambient"] = days, ambient
    packed["load"] = np.where(count, load, _NO_READING)
    text, width = b64encode(packed.tobytes()).decode(), _PACKED_DAY.itemsize // 3 * 4
    return np.array([text[at : at + width] for at in range(0, len(text), width)], dtype=object)


def season_of(days: np.ndarray) -> np.ndarray:
    """An index into SEASONS."""
    return (days.astype("datetime64[M]").astype(int) + 1) % 12 // 3


@dataclass(frozen=True)
class LoadYear:
    """Arrays by transformer, day and hour. The load is NaN where there was no reading."""

    days: np.ndarray
    load_pu: np.ndarray
    ambient_c: np.ndarray

    @classmethod
    def unpack(cls, packed: pd.Series, last_day: pd.Series) -> Self:
        """From each transformer's packed days, joined in any order, of the year to `last_day`."""
        days = last_day.to_numpy("datetime64[D]")[:, None] - np.arange(DAYS)
        load = np.full((*days.shape, 24), np.nan, np.float32)
        ambient = np.zeros_like(load)
        for row, text in enumerate(packed.fillna("")):
            found = np.frombuffer(b64decode(text), _PACKED_DAY)
            place = days[row, 0].astype(int) - found["day"]
            load[row, place], ambient[row, place] = found["load"], found["ambient"]
        load[load == _NO_READING] = np.nan
        load /= _STEPS_A_PU
        ambient /= _STEPS_A_KELVIN
        return cls(days, load, ambient)

    @classmethod
    def without_readings(cls, transformers: int) -> Self:
        """A load that never changes needs only one hour of each season."""
        days = np.array(["2001-01-01", "2001-04-01", "2001-07-01", "2001-10-01"], "datetime64[D]")
        blank = np.full((transformers, len(days), 1), np.nan)
        return cls(np.tile(days, (transformers, 1)), blank, blank)
