"""What each of the four source systems calls the synthetic assets."""

import numpy as np
import pandas as pd

from pipeline.demo.network import Network
from pipeline.demo.timeline import TIMEZONE


def aliases(
    units: pd.DataFrame, network: Network, outages: pd.DataFrame, random: np.random.Generator
) -> pd.DataFrame:
    def numbers(first: int) -> pd.Series:
        return pd.Series(first + 7 * random.permutation(len(units))).astype("str")

    def named(system: str, names: pd.Series, ids: pd.Series) -> pd.DataFrame:
        return pd.DataFrame({"system": system, "alias": names, "asset_id": ids})

    ids, lines = units.transformer_id, network.lines
    breakers = network.components[network.components.kind == "breaker"]
    return pd.concat(
        [
            named("laboratory", numbers(4_100).str.zfill(7), ids),
            named("test_crew", "SYN-A" + numbers(52_000), ids),
            named("maintenance", numbers(10_004_000), ids),
            _transformer_bays(units, outages),
            named("protection", _tags(lines.from_substation, "LT"), lines.line_id),
            named("protection", _tags(breakers.substation, "52-"), breakers.component_id),
        ],
        ignore_index=True,
    )


def as_known_to(system: str, aliases: pd.DataFrame, ids: pd.Series, times: pd.Series) -> pd.Series:
    """The system's name for each asset at each time."""
    day = times.dt.tz_convert(TIMEZONE).dt.tz_localize(None).dt.normalize()
    asked = pd.DataFrame({"asset_id": ids, "day": day}).reset_index(names="row")
    found = asked.merge(aliases[aliases.system == system], on="asset_id")
    found = found[~(found.day < found.valid_from) & ~(found.day > found.valid_to)]
    return found.set_index("row").alias.reindex(ids.index)


def _tags(substations: pd.Series, device: str) -> pd.Series:
    number = substations.groupby(substations).cumcount() + 1
    return substations + "/" + device + number.astype("str")


def _transformer_bays(units: pd.DataFrame, outages: pd.DataFrame) -> pd.DataFrame:
    """Bay tags. One bay's unit failed, and another of that substation was moved into its place."""
    bays = pd.DataFrame(
        {
            "system": "protection",
            "alias": _tags(units.substation, "TR"),
            "asset_id": units.transformer_id,
            "valid_from": pd.Series(index=units.index, dtype="datetime64[us]"),
            "valid_to": pd.Series(index=units.index, dtype="datetime64[us]"),
        }
    )
    last_outage = outages.groupby("asset_id").started_at.max()
    logged = units.assign(last=last_outage.reindex(units.transformer_id).array)
    logged = logged.reset_index(names="row")
    pairs = logged[logged.retired_reason == "failure"].merge(
        logged[logged.end == 0], on="substation", suffixes=("", "_heir")
    )
    # The log should name the bay on both sides of the change.
    pairs = pairs[pairs.last_heir > pairs["last"] + pd.Timedelta(days=2)]
    if pairs.empty:
        return bays
    move = pairs.iloc[0]
    bays.loc[[move.row, move.row_heir], "valid_to"] = move.retired_on
    taken_over = bays.loc[[move.row]].assign(
        asset_id=move.transformer_id_heir, valid_from=move.retired_on + pd.Timedelta(days=1)
    )
    taken_over.loc[:, "valid_to"] = pd.NaT
    return pd.concat([bays, taken_over])
