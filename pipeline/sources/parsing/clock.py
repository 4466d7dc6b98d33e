"""Local times made instants, across the changes of daylight saving."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from pipeline.sources.cells import zones

_NO_TIME = np.datetime64("NaT", "us")


@dataclass
class _Passage:
    """The times that one asset's readings have shown so far, in one repeated hour."""

    newest_first: bool
    seen: set[np.datetime64] = field(default_factory=set)
    last: np.datetime64 = _NO_TIME
    has_turned: bool = False
    has_repeated: bool = False

    def is_second_time(self, wall: np.datetime64) -> bool:
        """True once the clock has jumped back, or when it shows a time that it showed before."""
        self.has_turned |= bool(wall > self.last if self.newest_first else wall < self.last)
        is_second = self.has_turned or wall in self.seen
        self.has_repeated |= is_second
        self.seen.add(wall)
        self.last = wall
        return is_second


class Clock:
    """Converts one column of a source, chunk after chunk."""

    def __init__(self, zone: str) -> None:
        self.zone = ZoneInfo(zone)
        self._latest: dict[Hashable, np.datetime64] = {}
        self._passages: dict[Hashable, _Passage] = {}

    def candidates(self, wall: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each time as UTC, by the offset before a change of the clocks and by the one after.

        They are equal on most days. The first is earlier in a repeated hour, and later in a
        skipped one.
        """
        if self.zone.key == "UTC":
            return wall, wall
        places, times = pd.factorize(wall.view(np.int64))
        local = pd.DatetimeIndex(times.view("M8[us]"))
        zoned = local.tz_localize(self.zone, ambiguous="NaT", nonexistent="NaT")
        before = zoned.tz_convert(None).to_numpy(copy=True)
        after = before.copy()
        for place in np.flatnonzero(zoned.isna() & local.notna()):
            time: datetime = local[place].to_pydatetime()
            for fold, instants in enumerate((before, after)):
                offset = self.zone.utcoffset(time.replace(fold=fold))
                instants[place] = np.datetime64(time) - np.timedelta64(offset)
        return before[places], after[places]

    def offsets_in(self, zone: str, wall: np.ndarray) -> np.ndarray:
        """Return the offset of each time in a zone that its row names; NaT where it is unsure."""
        if zones.is_region(zone):
            before, after = Clock(zone).candidates(wall)
            return np.where(before == after, wall - before, np.timedelta64("NaT"))
        return np.full(len(wall), np.timedelta64(zones.offset_of(zone, self.zone), "us"))

    def changes_near(self, wall: np.ndarray) -> np.ndarray:
        """Whether the clocks change within a day of each time."""
        day = np.timedelta64(1, "D")
        return self.candidates(wall + day)[0] - self.candidates(wall - day)[0] != 2 * day

    def period_ends(self, wall: np.ndarray, series: pd.DataFrame) -> np.ndarray:
        """The positions of the times that close a repeated hour, where they label its two passes.

        A meter that stamps each period with its end writes 03:00 twice, and 02:00 only once.
        """
        if self.zone.key == "UTC":
            return np.zeros(0, np.int64)
        before, after = self.candidates(wall - np.timedelta64(1, "us"))
        closes = (before < after) & np.equal(*self.candidates(wall))
        if not closes.any():
            return np.zeros(0, np.int64)
        opens = np.isin(wall, (wall - (after - before))[closes])
        marked = series.assign(night=_night(wall), opens=opens, closes=closes)[opens | closes]
        counts = marked.groupby([*series, "night"], dropna=False).transform("sum")
        return marked.index[
            marked["closes"] & (counts["closes"] > 1) & (counts["opens"] < 2)
        ].to_numpy()

    def second_times(
        self, wall: np.ndarray, repeated: np.ndarray, series: pd.DataFrame
    ) -> np.ndarray:
        """Which readings in a repeated hour came after the change, going by the source's order.

        `series` holds what tells one series of readings from another, the asset first.
        """
        later = np.zeros(len(wall), bool)
        if self.zone.key == "UTC":
            return later
        places, assets = pd.factorize(series.iloc[:, 0].fillna(""))
        clear = np.where(repeated, _NO_TIME, wall)
        if repeated.any():
            by_asset = pd.Series(clear).groupby(places)
            previous, following = by_asset.ffill().to_numpy(), by_asset.bfill().to_numpy()
            known = clear[~np.isnat(clear)]
            mostly_falls = bool(len(known) and known[-1] < known[0])
            positions = np.flatnonzero(repeated)
            keys = series.iloc[positions].astype("str").fillna("").itertuples(index=False)
            visits = []
            for position, key in zip(positions, keys, strict=True):
                time, before = wall[position], previous[position]
                if np.isnat(before):
                    before = self._latest.get(key[0], _NO_TIME)
                falls = _falls(before, time, following[position], mostly_falls)
                passage = self._passages.setdefault((*key, _night(time)), _Passage(falls))
                later[position] = passage.is_second_time(time) != passage.newest_first
                visits.append((position, passage))
            # An hour that was passed only once is the earlier, whichever way the source runs.
            for position, passage in visits:
                if not passage.has_repeated and not np.isnat(following[position]):
                    later[position] = False
        latest = np.full(len(assets), _NO_TIME)
        is_clear = ~np.isnat(clear)
        latest[places[is_clear]] = clear[is_clear]
        self._latest.update((a, t) for a, t in zip(assets, latest, strict=True) if not np.isnat(t))
        return later


def _night(wall: Any) -> Any:
    """The night of a time, or of each. A repeated hour may straddle midnight, but never noon."""
    return (wall + np.timedelta64(12, "h")).astype("M8[D]")


def _falls(before: np.datetime64, time: np.datetime64, after: np.datetime64, usual: bool) -> bool:
    """Whether an asset's readings run newest first here, going by the nearer neighbour."""
    steps = [step for step in (time - before, after - time) if not np.isnat(step)]
    return bool(min(steps, key=np.abs) < np.timedelta64(0)) if steps else usual
