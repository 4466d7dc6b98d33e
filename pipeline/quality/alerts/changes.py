"""Changes at a source that may have meant something else than they did to the warehouse."""

import pandas as pd

from pipeline.quality.alerts.doubt import Doubt, DoubtKind, by_batch
from pipeline.words import say

RATINGS = ("rated_mva", "hv_kv", "voltage_kv")


def moved_orders(orders: pd.DataFrame) -> list[Doubt]:
    """Doubt the removal of orders from a transformer, which a file split in two also causes."""
    return by_batch(
        DoubtKind.MOVED_ORDER, orders.sort_values("observed_at"), (), say("alert.moved_order")
    )


def vanished_assets(assets: pd.DataFrame) -> list[Doubt]:
    """Doubt the assets that have records, and that their source no longer lists."""
    return by_batch(DoubtKind.VANISHED_ASSET, assets, (), say("alert.vanished_asset"))


def undated_changes(changes: pd.DataFrame) -> list[Doubt]:
    """Doubt each correction of a `column` among RATINGS, which rewrites the asset's whole past."""
    return _by_column(DoubtKind.UNDATED_CHANGE, changes, "alert.undated_change")


def undone_changes(changes: pd.DataFrame) -> list[Doubt]:
    """Doubt each change of a past version that a later one, which never knew of it, takes back."""
    return _by_column(DoubtKind.UNDONE_CHANGE, changes, "alert.undone_change")


def _by_column(kind: DoubtKind, changes: pd.DataFrame, words: str) -> list[Doubt]:
    return [
        doubt
        for name, rows in changes.groupby("column")
        for doubt in by_batch(kind, rows, [name], say(words, column=name))
    ]
