"""What was said of each transformer before it failed, and what came of each alarm.

`verdicts` has a row for each transformer and date scored: asset_id, day, verdict, mode and the
`probability` of failing within a year.
"""

import numpy as np
import pandas as pd

from pipeline.methods.backtest.history import History, as_dates, next_event
from pipeline.methods.backtest.words import AlarmOutcome
from pipeline.words.codes import Verdict

ALARMS = (Verdict.INVESTIGATE, Verdict.TAKE_OUT, Verdict.REPLACE)
_DAYS_TO_BEAR_OUT = 365
_DAYS_FRESH = 31


def verdicts_before(
    failures: pd.DataFrame, verdicts: pd.DataFrame, history: History
) -> pd.DataFrame:
    """mart.backtest_failure: each of `failures` with the last verdict from before its day."""
    standing = _with_runs(verdicts[verdicts["asset_id"].isin(failures["asset_id"])])
    rows = pd.merge_asof(
        failures.astype({"asset_id": "str"}).sort_values("day"),
        standing.astype({"asset_id": "str"}).assign(on=standing["day"]).sort_values("day"),
        on="day",
        by="asset_id",
        allow_exact_matches=False,
    )
    # Long after the last date scored, nobody knows whether its verdict still stood.
    days_standing = (rows["day"] - rows["since"]).where(rows["day"] - rows["on"] <= _DAYS_FRESH)
    return pd.DataFrame(
        {
            "transformer_id": rows["asset_id"],
            "failed_on": as_dates(rows["day"]),
            **rows[["kind", "verdict", "mode"]],
            "verdict_on": as_dates(rows["on"]),
            "verdict_since": as_dates(rows["since"]),
            "days_standing": days_standing.astype("Int64"),
            "was_alarmed": rows["verdict"].isin(ALARMS),
            "failure_probability_1y": rows["probability"],
            "provenance": rows["asset_id"].map(history.assets["provenance"]),
        }
    )


def alarm_outcomes(verdicts: pd.DataFrame, history: History, repairs: pd.DataFrame) -> pd.DataFrame:
    """mart.backtest_alarm, with asset_id and the outcome's `day` in place of their columns.

    An alarm's outcome is whichever came first, up to a year after it was last seen, of a failure,
    one of `repairs` (asset_id, day), and a retirement.
    """
    alarmed = verdicts.loc[verdicts["verdict"].isin(ALARMS), "asset_id"]
    runs = _with_runs(
        verdicts[verdicts["asset_id"].isin(alarmed[alarmed.isin(history.assets.index)])]
    )
    runs = runs.assign(last_seen=runs.groupby(["asset_id", "since"])["day"].transform("max"))
    raised = runs[runs["verdict"].isin(ALARMS) & (runs["day"] == runs["since"])]
    ids, since = raised["asset_id"], raised["since"].to_numpy()
    days = {
        AlarmOutcome.FAILED: next_event(history.failures, ids, since),
        AlarmOutcome.REPAIRED: next_event(repairs, ids, since),
        AlarmOutcome.RETIRED: history.assets["until"].reindex(ids).to_numpy(),
    }
    first = np.min(list(days.values()), axis=0)
    is_answered = first <= np.minimum(raised["last_seen"] + _DAYS_TO_BEAR_OUT, history.end)
    outcome = np.select(
        [is_answered & (day == first) for day in days.values()]
        + [since + _DAYS_TO_BEAR_OUT <= history.end],
        [*days, AlarmOutcome.CAME_TO_NOTHING],
        AlarmOutcome.TOO_SOON_TO_SAY,
    )
    return raised[["asset_id", "verdict", "mode"]].assign(
        raised_on=as_dates(since),
        last_seen_on=as_dates(raised["last_seen"]),
        outcome=outcome,
        day=np.where(is_answered, first, np.nan),
        provenance=ids.map(history.assets["provenance"]),
    )


def _with_runs(verdicts: pd.DataFrame) -> pd.DataFrame:
    """Adds `since` when each verdict had stood. An alarm that grows graver is the same alarm."""
    rows = verdicts.sort_values(["asset_id", "day"]).drop_duplicates(["asset_id", "day"])
    said = rows["verdict"].mask(rows["verdict"].isin(ALARMS), "alarm")
    is_new = said != said.groupby(rows["asset_id"]).shift()
    return rows.assign(since=rows["day"].where(is_new).ffill())
