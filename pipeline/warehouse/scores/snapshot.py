"""What was known at the end of a date."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cache, cached_property, partial
from math import ceil

import pandas as pd

from pipeline.datasets import DATASETS, versions
from pipeline.local_time import start_of
from pipeline.warehouse import frames, templates
from pipeline.warehouse.connection import Transaction

TRANSFORMERS_A_PART = 10_000
_TRANSFORMERS_A_SECTION = 10_000


@dataclass
class Snapshot:
    """The datasets as of a date: nothing that happened later shows. Treat its frames as read-only.

    A registry has each asset's version of that date.
    Rows are in key order, with the dtypes that the dataset declares, and defaults filled in.
    """

    as_of: date
    timezone: str
    read_dataset: Callable[[str], pd.DataFrame]
    """A whole dataset by name. A backfill reads each once, for all its dates."""
    query: Callable[..., pd.DataFrame]
    """`query(name, **parameters)` runs `sql/NAME.sql`: for tables too long to read."""
    read_part: Callable[..., pd.DataFrame] | None = None
    """`read_part(name, ids=...)` gives a dataset's rows of some transformers only."""
    _frames: dict[str, pd.DataFrame] = field(default_factory=dict)

    @cached_property
    def end(self) -> pd.Timestamp:
        """The first instant after the date."""
        return start_of(self.as_of + timedelta(days=1), self.timezone)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = self._cut(name, self.read_dataset(name)).reset_index(drop=True)
        return self._frames[name]

    def parts(self) -> Iterator["Snapshot"]:
        """The fleet, so many transformers at a time that their records fit in memory."""
        count = len(self["transformers"]) if self.read_part else 0
        for start in range(0, max(count, 1), TRANSFORMERS_A_PART):
            yield self._of(slice(start, start + TRANSFORMERS_A_PART))

    def cross_section(self) -> "Snapshot":
        """The whole fleet if it fits in memory, or else every n-th transformer."""
        step = ceil(len(self["transformers"]) / _TRANSFORMERS_A_SECTION)
        return self._of(slice(None, None, max(step, 1)))

    def _of(self, places: slice) -> "Snapshot":
        ids = self["transformers"]["transformer_id"]
        some = ids.iloc[places].tolist()
        if len(some) == len(ids) or not self.read_part:
            return self
        return replace(self, read_dataset=partial(self.read_part, ids=some), _frames={})

    def _cut(self, name: str, rows: pd.DataFrame) -> pd.DataFrame:
        day = pd.Timestamp(self.as_of)
        if DATASETS[name].is_versioned:
            rows = versions.in_force(rows, DATASETS[name].key[0], day)
        if time := DATASETS[name].time:
            rows = rows[rows[time] < self.end]
        if "commissioned_on" in rows:
            rows = rows[~(rows["commissioned_on"] > day)]
        if "retired_on" in rows:
            later = rows["retired_on"] > day
            of_retirement = rows.columns.intersection(versions.RETIREMENT)
            rows = rows.assign(**{name: rows[name].mask(later) for name in of_retirement})
        if "ended_at" in rows:
            rows = rows.assign(ended_at=rows["ended_at"].mask(rows["ended_at"] >= self.end))
        return rows


def snapshots(transaction: Transaction, timezone: str) -> partial[Snapshot]:
    """Return a function that makes the snapshot of a date."""

    def read(name: str, ids: list[str] | None = None) -> pd.DataFrame:
        statement = templates.render("records", DATASETS[name], "scoring", has_ids=bool(ids))
        return frames.select(transaction, statement, ids=ids)

    return partial(
        Snapshot,
        timezone=timezone,
        read_dataset=cache(read),
        query=partial(frames.query, transaction),
        read_part=read,
    )
