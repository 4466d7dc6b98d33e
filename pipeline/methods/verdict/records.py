"""The records that a transformer is judged on: its own, and not in doubt."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pipeline.local_time import local_days

_TIME = {
    "chromatography": "sampled_at",
    "oil_tests": "sampled_at",
    "electrical_tests": "tested_at",
    "inspections": "inspected_at",
    "grades": "graded_at",
    "work_orders": "closed_at",
}
# Ours. How long before commissioning a transformer is tested: on site, and at the factory.
_COMMISSIONING_DAYS, _FACTORY_DAYS = 30, 365
# Ours. Oil that has never been in service holds no more than this.
_MOST_WHEN_NEW = {
    **{"h2_ppm": 50, "ch4_ppm": 20, "c2h2_ppm": 1, "c2h4_ppm": 10, "c2h6_ppm": 20, "co_ppm": 200},
    **{"furfural_ppm": 0.1, "acidity_mg_koh_g": 0.06},
}
_SAMPLE_KEY = ["transformer_id", "sampled_at", "compartment"]


class Records:
    """Call it with a dataset's name. Each dated record also has its `at` and its local `day`.

    `doubted` lists the samples under an open alert: `dataset`, the sample's key, `column_names`.
    """

    def __init__(
        self, datasets: Callable[[str], pd.DataFrame], doubted: pd.DataFrame, timezone: str
    ) -> None:
        self.doubted, self.timezone = doubted, timezone
        self.with_predecessor: set[str] = set()
        """The transformers that have had a record set aside as an earlier one's."""
        self.as_loaded = datasets
        """The datasets with nothing set aside."""
        self._frames: dict[str, pd.DataFrame] = {}

    def __call__(self, name: str) -> pd.DataFrame:
        if name not in _TIME:
            return self.as_loaded(name)
        if name not in self._frames:
            rows, time = self.as_loaded(name), _TIME[name]
            days = local_days(rows[time], self.timezone).astype("datetime64[s]")
            rows = self._without_doubted(name, rows.assign(at=rows[time], day=days))
            self._frames[name] = self._without_predecessors(rows)
        return self._frames[name]

    def _without_doubted(self, name: str, rows: pd.DataFrame) -> pd.DataFrame:
        """A gas sample is believed whole or not at all. Oil tests are independent of each other."""
        doubted = self.doubted[self.doubted["dataset"] == name]
        if doubted.empty:
            return rows
        keys = pd.MultiIndex.from_frame(rows[_SAMPLE_KEY])
        for columns, samples in doubted.groupby(doubted["column_names"].fillna("")):
            is_doubted = keys.isin(pd.MultiIndex.from_frame(samples[_SAMPLE_KEY]))
            if name == "oil_tests" and columns:
                rows = rows.assign(**{c: rows[c].mask(is_doubted) for c in columns.split()})
            else:
                rows, keys = rows[~is_doubted], keys[~is_doubted]
        return rows

    def _without_predecessors(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A new transformer often inherits the tag, and so the records, of the one it replaced."""
        if rows.empty:
            return rows
        commissioned_on = self("transformers").set_index("transformer_id")["commissioned_on"]
        codes, ids = pd.factorize(rows["transformer_id"])
        since = commissioned_on.reindex(ids).to_numpy()[codes]
        days_before = (since - rows["day"].to_numpy()) / np.timedelta64(1, "D")
        if not (days_before > 0).any():
            return rows
        limits = pd.Series(_MOST_WHEN_NEW).filter(rows.columns)
        looks_used = (rows[limits.index] > limits).any(axis=1)
        is_earlier = (days_before > _FACTORY_DAYS) | ((days_before > 0) & looks_used)
        # Where an earlier transformer's records run on, only the last weeks can be the new one's.
        has_predecessor = rows["transformer_id"].isin(rows["transformer_id"][is_earlier])
        is_earlier |= has_predecessor & (days_before > _COMMISSIONING_DAYS)
        self.with_predecessor.update(rows["transformer_id"][is_earlier])
        return rows[~is_earlier]
