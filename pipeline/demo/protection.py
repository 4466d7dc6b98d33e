"""Synthetic outages, and the trip commands that the forced ones gave."""

from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pipeline.demo.network import Network
from pipeline.demo.timeline import FIRST_RECORD, arrivals, instants

_CAUSE_SHARES = {
    "environment": 0.38,
    "own_cause": 0.22,
    "third_party": 0.15,
    "maintenance": 0.08,
    "construction": 0.05,
    "unknown": 0.12,
}
_LAST_DAY = -2


def outages(
    units: pd.DataFrame, lines: pd.DataFrame, today: date, random: np.random.Generator
) -> pd.DataFrame:
    def recurring(ids: pd.Series, yearly: ArrayLike, ends: np.ndarray, kind: str) -> pd.DataFrame:
        events = arrivals(yearly, ends, random)
        return events.assign(asset_id=ids.array.take(events.position), kind=kind)

    line_ends = np.full(len(lines), _LAST_DAY)
    unit_ends = units.end.to_numpy() + _LAST_DAY
    # Lines of one length differ a lot, as CHESF's do.
    trips = (0.15 + 0.012 * lines.length_km) * random.gamma(2.5, 0.4, len(lines))
    failed = units[(units.retired_reason == "failure") & (units.end >= FIRST_RECORD)]
    events = pd.concat(
        [
            recurring(lines.line_id, trips, line_ends, "forced"),
            recurring(lines.line_id, 0.15, line_ends, "planned"),
            recurring(units.transformer_id, 0.03, unit_ends, "forced"),
            recurring(units.transformer_id, 0.15, unit_ends, "planned"),
            pd.DataFrame({"asset_id": failed.transformer_id, "day": failed.end, "kind": "forced"}),
        ]
    ).drop_duplicates(["asset_id", "day"], ignore_index=True)

    size = len(events)
    forced = events.kind == "forced"
    minute = np.where(forced, random.integers(-660, 660, size), random.integers(-300, -180, size))
    lasting = np.where(forced, random.lognormal(3, 1.2, size), random.uniform(180, 480, size))
    cause = pd.Series(random.choice(list(_CAUSE_SHARES), size, p=list(_CAUSE_SHARES.values())))
    return pd.DataFrame(
        {
            "asset_id": events.asset_id,
            "started_at": instants(today, events.day, minute),
            "ended_at": instants(
                today, events.day, minute + np.ceil(lasting.clip(max=720 - minute))
            ),
            "kind": events.kind,
            "cause": cause.where(events.asset_id.isin(lines.line_id), "own_cause").where(forced),
            "customers": pd.array(random.lognormal(8, 0.9, size).round() * forced, dtype="Int64"),
        }
    ).sort_values("started_at", kind="stable", ignore_index=True)


def breaker_operations(
    outages: pd.DataFrame, network: Network, random: np.random.Generator
) -> pd.DataFrame:
    """A forced outage commands each breaker of its asset. One breaker in forty is sticky."""
    breakers = network.components.component_id[network.components.kind == "breaker"]
    sticky = breakers[random.random(len(breakers)) < 0.025]
    commands = outages[outages.kind == "forced"].merge(
        network.links[network.links.to_id.isin(breakers)], left_on="asset_id", right_on="from_id"
    )
    failed = random.random(len(commands)) < np.where(commands.to_id.isin(sticky), 0.3, 0.006)
    return pd.DataFrame(
        {
            "breaker_id": commands.to_id,
            "operated_at": commands.started_at,
            "failed": pd.array(failed, dtype="boolean"),
        }
    )
