"""The part of the grid score that reads a year of load: ratings, and what partners cannot carry."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.config import Config
from pipeline.methods.risk.flow.load_shape import LoadShape
from pipeline.methods.risk.supply.parallel import parallel_groups, shortfalls
from pipeline.methods.standards.thermal.harmonics import factors_in_force
from pipeline.methods.standards.thermal.load_year import DAYS, LoadYear
from pipeline.methods.standards.thermal.rating import seasonal_ratings, without_ratings
from pipeline.warehouse.scores.snapshot import Snapshot

_YEARS_IN_MEMORY = 400


class Rated(NamedTuple):
    ratings: pd.DataFrame
    """mart.transformer_rating."""
    shortfalls: pd.DataFrame
    """The load that each transformer's failure leaves unserved."""
    load_shape: np.ndarray
    """The network's load in each hour that was read, over its peak."""


def rate_transformers(
    snapshot: Snapshot, config: Config, registry: pd.DataFrame, growth: np.ndarray
) -> Rated:
    """`registry` has the columns of `with_service`, `bars_overload` and `in_network`."""
    is_long_gone = registry["retired_on"] <= pd.Timestamp(snapshot.as_of) - pd.Timedelta(days=DAYS)
    fleet = registry[(registry["rated_mva"] > 0) & ~is_long_gone]
    if fleet.empty:
        return Rated(pd.DataFrame(), pd.DataFrame(), np.empty(0))
    ids = fleet["transformer_id"]
    spectra = snapshot.query(
        "scoring/loading/thermal_harmonics",
        ids=ids.tolist(),
        from_at=[snapshot.end.isoformat()] * len(ids),
    )
    cooling = snapshot.query("scoring/loading/cooling_shares", as_of=snapshot.as_of)
    fleet = fleet.assign(
        group=parallel_groups(fleet),
        cooling_share=ids.map(cooling.set_index("transformer_id")["cooling_share"]).fillna(1.0),
        **factors_in_force(spectra, ids, snapshot.end, config.thermal),
    ).sort_values("group", kind="stable")

    ratings, unserved, shape = [], [], LoadShape()
    for some, year in _with_load_years(snapshot, fleet):
        rated = seasonal_ratings(some, year, config.thermal)
        ratings.append(rated[rated["transformer_id"].isin(ids[registry["retired_on"].isna()])])
        capacity = rated["long_emergency_mva"].to_numpy()
        unserved.append(shortfalls(some, year, capacity, config.supply.assumed_load_share, growth))
        shape.add(year, (some["rated_mva"] * some["in_network"]).to_numpy(float))
    return Rated(
        without_ratings(pd.concat(ratings, ignore_index=True), ids[fleet["is_unfit"]]),
        pd.concat(unserved, ignore_index=True),
        shape.shares(),
    )


def _with_load_years(
    snapshot: Snapshot, fleet: pd.DataFrame
) -> Iterator[tuple[pd.DataFrame, LoadYear]]:
    """Whole groups, a few at a time, each with the year that ends on its newest reading."""
    newest = snapshot.query("scoring/loading/last_load_days", as_of=snapshot.as_of).set_index(
        "transformer_id"
    )
    own_day = newest["day"].reindex(fleet["transformer_id"]).set_axis(fleet.index)
    last_day = own_day.groupby(fleet["group"]).transform("max")
    unread, read = fleet[last_day.isna()], fleet[last_day.notna()]
    if len(unread):
        yield unread, LoadYear.without_readings(len(unread))
    if read.empty:
        return
    former = snapshot.query("scoring/loading/former_ratings", as_of=snapshot.as_of)
    moved_on = snapshot.query("scoring/loading/moves", as_of=snapshot.as_of).set_index(
        "transformer_id"
    )
    first_of_group = np.searchsorted(read["group"], read["group"])
    for _, some in read.groupby(first_of_group // _YEARS_IN_MEMORY):
        days = last_day[some.index]
        found = snapshot.query(
            "scoring/loading/load_years",
            ids=some["transformer_id"].tolist(),
            last_days=days.dt.date.tolist(),
            days=DAYS,
        )
        year = LoadYear.unpack(found["packed"], days)
        # What a transformer carried at another substation is no load of this one's: here it is new.
        since = moved_on["day"].reindex(some["transformer_id"]).to_numpy("datetime64[D]")
        year.load_pu[year.days < since[:, None]] = np.nan
        some = some.assign(commissioned_on=np.fmax(some["commissioned_on"].to_numpy(), since))
        yield some, _on_present_ratings(year, some, former)


def _on_present_ratings(year: LoadYear, fleet: pd.DataFrame, former: pd.DataFrame) -> LoadYear:
    """Restate each day's load, which is per unit of that day's rating, as the same MVA today."""
    places = pd.Index(fleet["transformer_id"]).get_indexer(former["transformer_id"])
    factor = np.ones(year.days.shape, year.load_pu.dtype)
    for at, rating, until in zip(places, former["rated_mva"], former["until"], strict=True):
        if at >= 0:
            factor[at, year.days[at] < until.to_datetime64()] = rating / fleet["rated_mva"].iloc[at]
    np.multiply(year.load_pu, factor[:, :, None], out=year.load_pu)
    return year
