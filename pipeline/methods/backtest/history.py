"""What happened to the assets, and when each was watched."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pipeline.local_time import local_days, midnights
from pipeline.methods.backtest.words import FailureKind
from pipeline.methods.risk.lines import outages as outage_log

# A major failure keeps a transformer out for a week or more, as in CIGRE's surveys (recalled).
_MAJOR_OUTAGE_DAYS = 7
_LONG_AGO = -50_000.0
_DAYS_A_PLACE = 1e6


@dataclass(frozen=True)
class History:
    assets: pd.DataFrame
    """By asset_id: provenance, the days `since` and `until` which it was watched, and `size`."""
    failures: pd.DataFrame
    """asset_id and day, in order."""
    end: float
    """The last day of the records."""
    baseline: str
    """What a plain forecast would go by: "length" is an asset's `size`, and "age" grows from it."""

    def baseline_on(self, ids: pd.Series, days: np.ndarray) -> np.ndarray:
        """Lengths in km or ages in days; a blank one takes the median."""
        sizes = self.assets["size"].fillna(self.assets["size"].median()).fillna(1)
        size = sizes.reindex(ids).to_numpy(float)
        return np.maximum(size + days, 1) if self.baseline == "age" else size


def day_numbers(dates: pd.Series) -> np.ndarray:
    return ((dates - pd.Timestamp(0)) / pd.Timedelta(days=1)).to_numpy(float)


def day_number(day: date) -> float:
    return float((day - date(1970, 1, 1)).days)


def as_dates(days: np.ndarray | pd.Series) -> np.ndarray:
    return pd.to_datetime(np.asarray(days, float), unit="D").date


def next_event(events: pd.DataFrame, ids: pd.Series, after: np.ndarray) -> np.ndarray:
    """The first `day` of each id's `events` that is later than `after`; infinity if none is."""
    known = pd.Index(events["asset_id"].unique())
    # On one axis, each asset's days have a stretch of their own.
    axis = np.sort(known.get_indexer(events["asset_id"]) * _DAYS_A_PLACE + events["day"].to_numpy())
    origin = known.get_indexer(ids) * _DAYS_A_PLACE
    day = np.r_[axis, np.inf][np.searchsorted(axis, origin + after, side="right")] - origin
    return np.where(day < _DAYS_A_PLACE / 2, day, np.inf)


def transformer_history(
    transformers: pd.DataFrame, outages: pd.DataFrame, first: date, end: date, timezone: str
) -> History:
    """Its failures are retirements by failure and forced outages, each with its `kind`.

    The records are taken to be complete from `first`, or from a year before an earlier failure.
    """
    fleet = _own_or_all(transformers).set_index("transformer_id")
    lost = fleet[fleet["retired_reason"].eq("failure") & fleet["retired_on"].notna()]
    lost_at = midnights(lost["retired_on"], timezone)
    retirements = {"asset_id": lost.index, "started_at": lost_at, "ended_at": lost_at}
    # A last outage with no end lasted until the retirement.
    is_last = outages["started_at"] == outages.groupby("asset_id")["started_at"].transform("max")
    until_lost = pd.Series(lost_at, lost.index).reindex(outages["asset_id"]).set_axis(outages.index)
    outages = outages.assign(ended_at=outages["ended_at"].fillna(until_lost.where(is_last)))
    rows = pd.concat(
        [outages[outages["kind"] != "planned"], pd.DataFrame(retirements).assign(kind="retired")],
        ignore_index=True,
    )
    # A trip and the retirement that follows it are one failure, as are trips days apart.
    always = pd.Series(_LONG_AGO, fleet.index)
    log = outage_log.timeline(rows, always, day_number(end) + 1, _MAJOR_OUTAGE_DAYS * 1440)
    events = log.assign(
        day=local_days(log["started_at"], timezone).astype(float),
        is_retirement=log["kind"].eq("retired"),
        is_long=log["back"] - log["began"] >= _MAJOR_OUTAGE_DAYS,
    ).groupby("event")
    gravest = events[["is_retirement", "is_long"]].any()
    kind = np.select(
        [gravest["is_retirement"], gravest["is_long"]],
        [FailureKind.RETIRED, FailureKind.LONG_OUTAGE],
        FailureKind.SHORT_OUTAGE,
    )
    failures = events[["asset_id", "day"]].first().assign(kind=kind).reset_index(drop=True)
    earlier = failures["day"].to_numpy()[failures["day"] <= day_number(first)]
    commissioned = day_numbers(fleet["commissioned_on"])
    assets = fleet[["provenance"]].assign(
        since=np.fmax(commissioned, (earlier - 365).min(initial=day_number(first))),
        until=np.fmin(day_numbers(fleet["retired_on"]), np.inf),
        size=-commissioned,
    )
    return History(assets, failures, day_number(end), "age")


def line_history(
    lines: pd.DataFrame, outages: pd.DataFrame, start: pd.Series, end: date, timezone: str
) -> History:
    """Its failures are forced outages. `start` is the `observation_start` of the log's assets."""
    fleet = _own_or_all(lines[lines["line_id"].isin(start.index)]).set_index("line_id")
    log = outages[outages["asset_id"].isin(fleet.index)]
    log = log.assign(day=local_days(log["started_at"], timezone).astype(float))
    assets = fleet[["provenance"]].assign(
        since=np.ceil(start[fleet.index].to_numpy()) - 1,
        until=np.fmin(day_numbers(fleet["retired_on"]), np.inf),
        size=fleet["length_km"],
    )
    last_day, days = day_number(end), np.unique(log["day"])
    if outage_log.has_gone_quiet(days, last_day):
        # The silence after a log's end is no time without trips. It ends a few usual gaps on.
        last_day = days[-1] + np.ceil(3 * np.median(np.diff(days)))
    return History(
        assets, log.loc[log["kind"] != "planned", ["asset_id", "day"]], last_day, "length"
    )


def _own_or_all(registry: pd.DataFrame) -> pd.DataFrame:
    """Sample data must not vouch for a forecast of real assets."""
    is_own = registry["provenance"] == "own"
    return registry[is_own] if is_own.any() else registry
