"""A registry's versions: an asset has a row for each `valid_from`, and the first reaches back."""

import pandas as pd

RETIREMENT = ("retired_on", "retired_reason")
LIFELONG = ("commissioned_on", *RETIREMENT, "provenance")
"""These are true of the asset on every day, and so come from its newest version."""


def in_force(versions: pd.DataFrame, asset: str, day: pd.Timestamp) -> pd.DataFrame:
    """Select each asset's version of that day. `asset` is the column of ids."""
    if not versions[asset].duplicated().any():
        return versions
    rows = versions.sort_values("valid_from", na_position="first")
    newest = rows.drop_duplicates(asset, keep="last").set_index(asset)
    has_begun = (rows["valid_from"] <= day) | ~rows[asset].duplicated()
    rows = rows[has_begun].drop_duplicates(asset, keep="last").sort_index()
    lifelong = newest.filter(LIFELONG).reindex(rows[asset]).set_axis(rows.index)
    return rows.assign(**{name: lifelong[name] for name in lifelong})
