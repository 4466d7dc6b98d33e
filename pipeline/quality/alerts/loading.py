"""Load readings in a wrong unit, which would erase a transformer's ageing or invent it."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from pipeline.quality.alerts.columns import common_power, scale_words
from pipeline.quality.alerts.doubt import Doubt, DoubtKind, by_batch

_LEAST_READINGS = 3
_LOWEST_PU = 0.002
_HIGHEST_PU = 3


def wrong_scale(levels: pd.DataFrame, already_doubted: Collection[int] = ()) -> list[Doubt]:
    """`levels` has a row for each `asset_id`, `batch_id` and load `column`.

    `level` is the median size of the batch's newest `readings`, and `usual` that of readings
    before them. `rated` is the rating in the column's unit. `observed_at` is where they begin.
    """
    levels = levels[levels["level"] > 0]
    levels = levels.assign(ratio=levels["level"] / levels["usual"].where(levels["usual"] > 0))
    doubts = []
    for _, rows in levels.groupby(["batch_id", "column"]):
        batch_id, columns = int(rows["batch_id"].iloc[0]), (str(rows["column"].iloc[0]),)
        per_unit = rows["level"] / rows["rated"]
        # A return to an ordinary load is what follows an idle spell or a wrong unit.
        is_recovery = (rows["ratio"] > 1) & (per_unit < 1.5)
        ratios = np.where(is_recovery, 1, rows["ratio"])
        if power := common_power(ratios, batch_id in already_doubted):
            words = scale_words(columns, power)
            doubts.append(Doubt(DoubtKind.WRONG_SCALE, batch_id, columns, words, rows, True))
            continue
        is_new = rows["is_first_delivery"]
        is_low = rows["ratio"].between(1 / 3000, 1 / 300) | is_new & (per_unit < _LOWEST_PU)
        is_high = (rows["ratio"] > 300) & ~is_recovery | is_new & (per_unit > _HIGHEST_PU)
        decades = np.log10(rows["ratio"].mask(is_new & per_unit.notna(), per_unit / 0.5)).round()
        odd = rows[(is_low | is_high) & (rows["readings"] >= _LEAST_READINGS)]
        for _, alike in odd.groupby(decades > 0):
            words = scale_words(columns, int(decades[alike.index].median()))
            records = alike.assign(
                example=f"{columns[0]} " + alike["level"].map("{:g}".format).astype("str")
            )
            doubts += by_batch(DoubtKind.WRONG_SCALE, records, columns, words)
    return doubts
