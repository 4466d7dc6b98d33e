"""Changes at a source that may have meant something else than they did to the warehouse."""

import pandas as pd

from pipeline.quality.alerts.doubt import Doubt, DoubtKind, by_batch
from pipeline.words import say

RATINGS = ("rated_mva", "hv_kv", "voltage_kv")


def moved_orders(orders: pd.DataFrame) -> list[Doubt]:
    """Doubt the removal of orders from a transformer, which a file split in two also causes."""
    return by_batch(DoubtKind.MOVED_ORDER, orders, (), say("alert.moved_order"))


def vanished_assets(assets: pd.DataFrame) -> list[Doubt]:
    """Doubt the assets that have records, and that their source no longer lists."""
    return by_batch(DoubtKind.VANISHED_ASSET, assets, (), say("alert.vanished_asset"))


def undated_changes(changes: pd.DataFrame) -> list[Doubt]:
    """Doubt each correction of a `column` among RATINGS, which rewrites the asset's whole past."""
    return [
        doubt
        for name, rows in changes.groupby("column")
        for doubt in by_batch(
            DoubtKind.UNDATED_CHANGE, rows, [name], say("alert.undated_change", column=name)
        )
    ]
