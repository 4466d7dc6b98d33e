"""Changes at a source that may have meant something else than they did to the warehouse."""

import pandas as pd

from pipeline.quality.alerts.doubt import Doubt, DoubtKind, by_batch
from pipeline.words import say


def moved_orders(orders: pd.DataFrame) -> list[Doubt]:
    """Doubt the removal of orders from a transformer, which a file split in two also causes."""
    return by_batch(DoubtKind.MOVED_ORDER, orders, (), say("alert.moved_order"))
