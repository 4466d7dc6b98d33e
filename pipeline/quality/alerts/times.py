"""Records at the wrong time: a date that stands for "unknown", or a copy from another source."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from pipeline.quality.alerts.doubt import Doubt, DoubtKind, by_batch
from pipeline.words import say

YEARS_BEFORE_SERVICE = 3
"""Factory tests and storage may come this long before commissioning."""

_EPOCH = pd.Timestamp("1970-01-01", tz="UTC")
_A_DAY_AND_A_ZONE = pd.Timedelta(hours=38)
_NEIGHBOURS = 3


def implausible_dates(early: pd.DataFrame, column: str) -> list[Doubt]:
    """`early` holds the records up to 1970, and those that are `is_before_service`."""
    if early.empty:
        return []
    when = early["observed_at"]
    is_placeholder = (when.dt.year < 1920) | ((when - _EPOCH).abs() < pd.Timedelta(days=1))
    # A longer run is the history of an earlier transformer under the same id.
    is_before = early["is_before_service"] & ~is_placeholder
    is_stray = is_before & (is_before.groupby(early["asset_id"]).transform("sum") <= 2)
    placeholder, stray = say("alert.placeholder_date"), say("alert.before_service")
    return [
        *by_batch(DoubtKind.IMPLAUSIBLE_DATE, early[is_placeholder], [column], placeholder),
        *by_batch(DoubtKind.IMPLAUSIBLE_DATE, early[is_stray], [column, "commissioned_on"], stray),
    ]


def repeated_samples(samples: pd.DataFrame, results: Sequence[str]) -> list[Doubt]:
    """Find samples that repeat three results or more of another origin's, and add none."""

    def are_equal(one: pd.DataFrame, other: pd.DataFrame) -> np.ndarray:
        ours, theirs = one[list(results)].to_numpy(), other[list(results)].to_numpy()
        agree = np.isclose(ours, theirs, rtol=0.005)
        differ = ~agree & ~np.isnan(ours)
        return np.asarray(((agree & (ours > 0)).sum(axis=1) >= 3) & ~differ.any(axis=1))

    if not _has_near_origins(samples):
        return []
    # A monitor may well read the same twice, on either side of the end of a day's file.
    series = ["asset_id", "compartment"]
    gaps = samples.groupby([*series, "origin"])["observed_at"].diff()
    is_monitor = (gaps < pd.Timedelta(hours=23)).groupby(samples["origin"]).transform("mean") > 0.3
    return _copies(samples[~is_monitor], series, are_equal, "alert.duplicate_sample")


def repeated_outages(outages: pd.DataFrame) -> list[Doubt]:
    """Outages of two origins that last as long, and start together or whole hours apart.

    `outages` has `source` and `minutes` (null while it lasts), and says which `is_planned`.
    """

    def are_equal(one: pd.DataFrame, other: pd.DataFrame) -> np.ndarray:
        apart = (one["observed_at"] - other["observed_at"]).dt.total_seconds().abs() / 60
        is_shifted = ((apart + 1) % 30 <= 2) & (one["minutes"] > 0)
        # Planned work takes the same hours day after day.
        is_shifted &= ~one["is_planned"] | (one["source"] != other["source"])
        as_long = (one["minutes"] - other["minutes"]).abs() <= 1
        are_open = one["minutes"].isna() & other["minutes"].isna()
        return np.asarray(as_long & is_shifted | (as_long | are_open) & (apart <= 1))

    if not _has_near_origins(outages):
        return []
    return _copies(outages, ["asset_id"], are_equal, "alert.duplicate")


def _has_near_origins(records: pd.DataFrame) -> bool:
    """A quick look, which spares most loads the search. The records are by asset, then by time."""
    follows = records["asset_id"].eq(records["asset_id"].shift())
    follows &= records["observed_at"].diff() <= _A_DAY_AND_A_ZONE
    return bool((follows & records["origin"].ne(records["origin"].shift())).any())


def _copies(
    records: pd.DataFrame,
    series: list[str],
    are_equal: Callable[[pd.DataFrame, pd.DataFrame], np.ndarray],
    words: str,
) -> list[Doubt]:
    """Of each pair of equal neighbours in time, the one that was loaded later."""
    records = records.sort_values([*series, "observed_at"], kind="stable")
    keys = records[["origin", "observed_at"]].assign(series=records.groupby(series).ngroup())
    copies = []
    for step in range(1, _NEIGHBOURS + 1):
        earlier = keys.shift(step)
        near = np.flatnonzero(
            (keys["series"] == earlier["series"])
            & (keys["origin"] != earlier["origin"])
            & (keys["observed_at"] - earlier["observed_at"] <= _A_DAY_AND_A_ZONE)
        )
        one, other = (records.iloc[at].reset_index(drop=True) for at in (near, near - step))
        for copy, original in ((one, other), (other, one)):
            is_copy = are_equal(copy, original) & (copy["batch_id"] > original["batch_id"])
            copies.append(copy.assign(example=original["origin"])[is_copy])
    found = pd.concat(copies).drop_duplicates([*series, "observed_at", "batch_id"])
    return by_batch(DoubtKind.DUPLICATE_RECORD, found, (), say(words))
