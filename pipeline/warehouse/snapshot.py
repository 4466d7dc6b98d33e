"""What was known at the end of a date."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import pandas as pd

from pipeline.datasets import DATASETS
from pipeline.local_time import start_of


@dataclass
class Snapshot:
    """The datasets as of a date: nothing that happened later shows. Treat its frames as read-only.

    Rows are in key order, with the dtypes that the dataset declares, and defaults filled in.
    """

    as_of: date
    timezone: str
    read_dataset: Callable[[str], pd.DataFrame]
    """A whole dataset by name. A backfill reads each once, for all its dates."""
    query: Callable[..., pd.DataFrame]
    """`query(name, **parameters)` runs `sql/queries/NAME.sql`: for tables too long to read."""
    _frames: dict[str, pd.DataFrame] = field(default_factory=dict)

    @cached_property
    def end(self) -> pd.Timestamp:
        """The first instant after the date."""
        return start_of(self.as_of + timedelta(days=1), self.timezone)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = self._cut(name, self.read_dataset(name)).reset_index(drop=True)
        return self._frames[name]

    def _cut(self, name: str, rows: pd.DataFrame) -> pd.DataFrame:
        day = pd.Timestamp(self.as_of)
        if time := DATASETS[name].time:
            rows = rows[rows[time] < self.end]
        if "commissioned_on" in rows:
            rows = rows[~(rows["commissioned_on"] > day)]
        if "retired_on" in rows:
            later = rows["retired_on"] > day
            of_retirement = rows.columns.intersection(["retired_on", "retired_reason"])
            rows = rows.assign(**{name: rows[name].mask(later) for name in of_retirement})
        if "ended_at" in rows:
            rows = rows.assign(ended_at=rows["ended_at"].mask(rows["ended_at"] >= self.end))
        return rows
