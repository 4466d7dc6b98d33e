"""The records that a transformer is judged on: its own, with the values in doubt set apart."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from pipeline.local_time import local_days
from pipeline.words import Message, reason_of

_TIME = {
    "chromatography": "sampled_at",
    "oil_tests": "sampled_at",
    "electrical_tests": "tested_at",
    "inspections": "inspected_at",
    "grades": "graded_at",
    "work_orders": "closed_at",
    "events": "occurred_at",
    "outages": "started_at",
    "decisions": "decided_at",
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

    `doubted` lists the samples under an open alert: `dataset`, the sample's key, the alert's
    reason, and `column_names`, which is blank where the date is in doubt.
    """

    def __init__(
        self, datasets: Callable[[str], pd.DataFrame], doubted: pd.DataFrame, timezone: str
    ) -> None:
        self.timezone = timezone
        self.with_predecessor: set[str] = set()
        """The transformers that have had a record set aside as an earlier one's."""
        self._datasets, self._doubted = datasets, doubted
        self._own: dict[str, pd.DataFrame] = {}
        self._believed: dict[str, pd.DataFrame] = {}

    def __call__(self, name: str) -> pd.DataFrame:
        """Return a dataset with the values in doubt blank."""
        if name not in _TIME:
            return self._datasets(name)
        if name not in self._believed:
            rows = self.with_doubts(name)
            self._believed[name] = believed(rows[~rows["is_undated"]])
        return self._believed[name]

    def with_doubts(self, name: str) -> pd.DataFrame:
        """Return a dataset whole, with `is_undated` and `doubts`: the alert against each value."""
        if name not in self._own:
            rows, time = self._datasets(name), _TIME[name]
            rows = rows.rename(columns={"asset_id": "transformer_id"})
            days = local_days(rows[time], self.timezone).astype("datetime64[s]")
            rows = self._mark_doubts(name, rows.assign(at=rows[time], day=days))
            self._own[name] = self._without_predecessors(rows, name)
        return self._own[name]

    def _mark_doubts(self, name: str, rows: pd.DataFrame) -> pd.DataFrame:
        doubts, is_undated = np.full(len(rows), None), np.zeros(len(rows), dtype=bool)
        alerts = self._doubted[self._doubted["dataset"] == name]
        if len(alerts):
            keys = rows[_SAMPLE_KEY].assign(
                own_laboratory=rows["laboratory"].fillna(""), place=np.arange(len(rows))
            )
            found = keys.merge(alerts.fillna({"column_names": ""}), on=_SAMPLE_KEY)
            # An alert that names no laboratory covers every sample of that instant.
            found = found[
                found["laboratory"].fillna(found["own_laboratory"]).eq(found["own_laboratory"])
            ]
            results = list(rows.select_dtypes("number"))
            for alert in found.to_dict("records"):
                place, columns = alert["place"], alert["column_names"].split()
                reasons: dict[str, Message] = dict.fromkeys(columns or results, reason_of(alert))
                doubts[place] = reasons | (doubts[place] or {})
                is_undated[place] |= not columns
        return rows.assign(doubts=doubts, is_undated=is_undated)

    def _without_predecessors(self, rows: pd.DataFrame, name: str) -> pd.DataFrame:
        """A new transformer often inherits the tag, and so the records, of the one it replaced."""
        if rows.empty:
            return rows
        commissioned_on = self("transformers").set_index("transformer_id")["commissioned_on"]
        codes, ids = pd.factorize(rows["transformer_id"])
        since = commissioned_on.reindex(ids).to_numpy()[codes]
        days_before = (since - rows["day"].to_numpy()) / np.timedelta64(1, "D")
        if not (days_before > 0).any():
            return rows
        if name in ("events", "outages"):
            # The trip that ended the last transformer comes just before the new one's first day.
            return rows[~(days_before > 0)]
        limits = pd.Series(_MOST_WHEN_NEW).filter(rows.columns)
        looks_used = (rows[limits.index] > limits).any(axis=1)
        is_earlier = (days_before > _FACTORY_DAYS) | ((days_before > 0) & looks_used)
        is_earlier &= ~rows["is_undated"]
        # Where an earlier transformer's records run on, only the last weeks can be the new one's.
        has_predecessor = rows["transformer_id"].isin(rows["transformer_id"][is_earlier])
        is_earlier |= has_predecessor & (days_before > _COMMISSIONING_DAYS)
        self.with_predecessor.update(rows["transformer_id"][is_earlier])
        return rows[~is_earlier]


def believed(rows: pd.DataFrame) -> pd.DataFrame:
    """Blank the values that the rows' `doubts` name."""
    doubts = rows["doubts"].dropna()
    columns = {name for own in doubts for name in own} & set(rows)
    in_doubt = {name: doubts.index[[name in own for own in doubts]] for name in columns}
    return rows.assign(**{c: rows[c].mask(rows.index.isin(at)) for c, at in in_doubt.items()})
