"""From doubts to the alerts that a user reads: which file, which asset, and what to do."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import floor
from typing import Any

import pandas as pd

from pipeline.quality.alerts.doubt import Doubt, DoubtKind
from pipeline.words import Message, joined, say

_MOST_ASSETS_APART = 5
_ADVICE = {
    DoubtKind.SIMILAR_IDS: "alias",
    DoubtKind.DUPLICATE_RECORD: "compare",
    DoubtKind.IMPLAUSIBLE_DATE: "redate",
    DoubtKind.MISSING_COLUMN: "check",
    DoubtKind.SHRUNK: "check",
    DoubtKind.EXPECTATION: "check",
    DoubtKind.HELD_COLUMN: "force",
    DoubtKind.HELD_REMOVAL: "force",
    DoubtKind.MOVED_ORDER: "list_both",
    DoubtKind.UNDATED_CHANGE: "date_it",
    DoubtKind.UNDONE_CHANGE: "restate",
    DoubtKind.VANISHED_ASSET: "retire",
}


@dataclass(frozen=True)
class Alert:
    doubt: Doubt
    asset_id: str | None
    reason: Message

    @property
    def first_record(self) -> dict[str, Any]:
        """Return the key of the first record in doubt; empty for a whole batch or a delivery."""
        records = self.doubt.records
        # A whole batch stays one alert while its assets are corrected one by one.
        if self.doubt.is_of_whole_batch or records.empty:
            return {}
        # The time of load readings is only where those that were looked at begin.
        times = [] if "readings" in records else ["observed_at", "compartment"]
        keys = records.filter(["asset_id", *times])
        return keys.sort_values(list(keys)).iloc[0].to_dict()

    @property
    def subject(self) -> str:
        """Tell it from its batch's other alerts, whatever its wording."""
        doubt, record = self.doubt, self.first_record
        if "observed_at" in record:
            record["observed_at"] = floor(record["observed_at"].timestamp())
        asset_id = None if doubt.is_of_whole_batch else self.asset_id
        parts = (doubt.kind, asset_id, " ".join(doubt.columns), doubt.rule, *record.values())
        return "|".join(str(part) for part in parts if part not in (None, ""))


def alerts_of(doubt: Doubt, origin: str, timezone: str) -> Iterator[Alert]:
    """One alert for each asset in doubt, or one for them all if they are many."""
    assets = doubt.records["asset_id"].nunique() if len(doubt.records) else 0
    if 1 < assets <= _MOST_ASSETS_APART and not doubt.is_of_whole_batch:
        for _, records in doubt.records.groupby("asset_id"):
            yield from alerts_of(replace(doubt, records=records), origin, timezone)
        return
    asset_id = doubt.records["asset_id"].iloc[0] if assets == 1 else None
    place, what = joined([origin]), doubt.looks_like
    if assets:
        place = joined([origin, _which(doubt.records, assets, timezone)])
        if "example" in doubt.records:
            what = say("alert.example", what=what, example=doubt.records["example"].iloc[0])
    advice = say(f"alert_advice.{_ADVICE.get(doubt.kind, 'correct')}", batch=doubt.batch_id)
    yield Alert(doubt, asset_id, say("alert.reason", place=place, what=what, advice=advice))


def _which(records: pd.DataFrame, assets: int, timezone: str) -> Message | str:
    """Such as "T1 on 2024-03-14", or "T1 and 11 more from 2024-03-14"."""
    which = records["asset_id"].iloc[0]
    if assets > 1:
        which = say("alert.more", asset=which, count=assets - 1)
    if "observed_at" not in records:
        return which
    day = records["observed_at"].min().tz_convert(timezone).date()
    is_one = len(records) == 1 and "readings" not in records
    return say("alert.on" if is_one else "alert.from", assets=which, day=day)
