"""From an outage log to separate events, and to a line's spells in service."""

import numpy as np
import pandas as pd

from pipeline.local_time import midnights

_EPOCH = pd.Timestamp(0, tz="UTC")
MINUTE = 1 / 1440
_GAPS_BEYOND_LUCK = 10
_LEAST_OUTAGES_TO_JUDGE = 10


def in_days(instants: pd.Series | pd.DatetimeIndex | pd.Timestamp) -> pd.Series:
    """Instants as days since 1970, which is how this package does arithmetic on them."""
    return (instants - _EPOCH) / pd.Timedelta(days=1)


def observation_start(
    assets: pd.DataFrame, outages: pd.DataFrame, stated: pd.Timestamp | None, timezone: str
) -> pd.Series:
    """The day from which each asset's outages are known, by id; assets no log covers are left out.

    A log is taken to cover the assets of the same kind and provenance as one that appears in it.
    So a log of lines says nothing of transformers, nor a synthetic log of real lines.
    """
    by_id = assets.set_index("asset_id")
    log_of_asset = by_id.groupby(["kind", "provenance"]).ngroup()
    log = outages["asset_id"].map(log_of_asset.to_dict())
    began, ended = in_days(outages["started_at"]), in_days(outages["ended_at"]).groupby(log)
    # An export also lists what was still out when its period opened, however long before it began.
    first_end, ends = ended.transform("min"), ended.transform("count")
    usual_gap = (ended.transform("max") - first_end) / ends
    is_carried_over = (first_end - began > np.maximum(7, _GAPS_BEYOND_LUCK * usual_gap)) & (
        ends >= _LEAST_OUTAGES_TO_JUDGE
    )
    start = log_of_asset.map(began.mask(is_carried_over).groupby(log).min()).dropna().astype(float)
    if stated is not None:
        start[:] = in_days(stated)
    commissioned = pd.Series(midnights(by_id["commissioned_on"], timezone), by_id.index)
    return np.fmax(start, in_days(commissioned).reindex(start.index))


def observation_stop(assets: pd.DataFrame, end: float, timezone: str) -> pd.Series:
    """The day on which each asset was retired, or else `end`, by id."""
    retired = np.asarray(in_days(midnights(assets["retired_on"], timezone)))
    return pd.Series(np.fmin(retired, end), assets["asset_id"])


def timeline(
    outages: pd.DataFrame, start: pd.Series, end: float, reclosure_minutes: float
) -> pd.DataFrame:
    """The observed outages in order, with overlaps cut away and reclosures in one `event`.

    `down_from` to `down_to` is the downtime that no earlier row holds, and `clock` the days that
    the asset had spent in service when the row began. `is_new` marks an event's first row, unless
    the event began before observation did.
    """
    rows = outages[outages["asset_id"].isin(start.index)].sort_values(["asset_id", "started_at"])
    asset = pd.Series(start.index.get_indexer(rows["asset_id"]), index=rows.index)
    observed_from = start.to_numpy()[asset]
    began, ended = in_days(rows["started_at"]), in_days(rows["ended_at"])
    is_forced = rows["kind"] != "planned"

    # An asset that went out again must have come back. Left open, such an outage would swallow
    # every later failure.
    end_is_lost = ended.isna() & (began < began.groupby(asset).transform("max"))
    back = ended.mask(end_is_lost, began).fillna(end).clip(lower=began)

    of_its_kind = [asset, is_forced]
    last_back = back.groupby(of_its_kind).cummax().groupby(of_its_kind).shift()
    opens_event = ~((began - last_back).round(9) <= round(reclosure_minutes * MINUTE, 9))
    event = opens_event.cumsum().where(opens_event).groupby(of_its_kind).ffill()

    in_service_from = np.fmax(back.groupby(asset).cummax().groupby(asset).shift(), observed_from)
    down_from = np.maximum(began, in_service_from)
    return rows.assign(
        is_forced=is_forced,
        event=event,
        is_new=opens_event & (began >= observed_from),
        began=began,
        back=back,
        end_is_lost=end_is_lost,
        down_from=down_from,
        down_to=np.maximum(back, down_from),
        clock=(down_from - in_service_from).groupby(asset).cumsum(),
    ).reset_index(drop=True)


def spells(log: pd.DataFrame, start: pd.Series, stop: pd.Series) -> pd.DataFrame:
    """Days in service between the forced outages of the lines in `start`, given their `timeline`.

    Each line's last spell runs to its `stop`: `failed` is false and `is_current` true.
    """
    log_stop = stop.reindex(log["asset_id"]).to_numpy()
    log = log.assign(down_to=np.minimum(log["down_to"], np.maximum(log_stop, log["down_from"])))
    log = log[log["began"] < log_stop]
    forced = log[log["is_forced"]]
    events = forced.assign(cause=forced["cause"].mask(forced["cause"] == "unknown")).groupby(
        "event"
    )
    failures = events[["asset_id", "started_at", "cause", "is_new", "clock"]].first()
    repaired = events["clock"].last()
    line = failures["asset_id"]
    ended = pd.DataFrame(
        {
            "line_id": line,
            "record": np.datetime_as_string(
                failures["started_at"].dt.tz_localize(None).to_numpy(), timezone="UTC", unit="auto"
            ),
            "days": failures["clock"] - repaired.groupby(line).shift().fillna(0),
            "cause": failures["cause"],
            "failed": True,
            "is_current": False,
        }
    )[failures["is_new"]]

    downtime = (log["down_to"] - log["down_from"]).groupby(log["asset_id"]).sum()
    in_service = (stop - start).sub(downtime, fill_value=0)
    survived = in_service.sub(repaired.groupby(line).last(), fill_value=0).clip(lower=0)
    running = pd.DataFrame(
        {
            "line_id": survived.index,
            "days": survived.to_numpy(),
            "failed": False,
            "is_current": True,
        }
    )
    # The outage that opens a log is a failure, but ends a spell of unknown length.
    is_unseen = (ended["days"] == 0) & ~ended["line_id"].duplicated()
    return pd.concat([ended.assign(days=ended["days"].mask(is_unseen)), running], ignore_index=True)


def with_lifetimes(logged: pd.DataFrame, lifetimes: pd.DataFrame) -> pd.DataFrame:
    """Adds the histories kept as durations to the spells from the log.

    Where a line has no log and just one unfinished duration, that is the one still running.
    """
    failed = lifetimes["failed"].astype(bool)
    unfinished = (~failed).groupby(lifetimes["line_id"]).transform("sum")
    kept = lifetimes[["line_id", "days", "cause"]].assign(
        record=lifetimes["record_id"],
        failed=failed,
        is_current=~failed & (unfinished == 1) & ~lifetimes["line_id"].isin(logged["line_id"]),
    )
    both = pd.concat([kept, logged], ignore_index=True)
    return both.assign(cause=both["cause"].astype("str").fillna("unknown"))


def has_gone_quiet(began: np.ndarray, end: float) -> bool:
    """Whether the time since the last outage `began` is too long to be luck."""
    days = np.unique(np.floor(began))
    if len(days) < _LEAST_OUTAGES_TO_JUDGE:
        return False
    return end - days[-1] > max(90, _GAPS_BEYOND_LUCK * np.diff(days).mean())
