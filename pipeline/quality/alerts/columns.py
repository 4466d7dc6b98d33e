"""A batch's columns against the same transformers' earlier values: swapped, or in a wrong unit.

One transformer may change suddenly. Several that change in the same way at once have not.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.gases import FAULT_GASES
from pipeline.quality.alerts.doubt import Doubt, DoubtKind, named
from pipeline.words import Message, say

_MOST = 0.75
# By power of ten: how many transformers must agree, and within how many decades of it.
_AGREEMENT = {1: (8, 0.2), 2: (5, 0.6), 3: (3, 1.0)}
_FAULT_GASES = [f"{gas}_ppm" for gas in FAULT_GASES]
# Scatter explains neither a rise by the first, nor factors that differ by the second.
_RISE, _OTHER_FACTOR = 2, 3
_COLUMNS_FOR_ALL = 3
_TRANSFORMERS_FOR_A_SWAP = 3
_TRANSFORMERS_WITH_NO_HISTORY = 10
# In nearly every main tank, the first gas is far below the second.
_USUAL_ORDER = (
    ("co_ppm", "co2_ppm"),
    ("o2_ppm", "n2_ppm"),
    ("c2h2_ppm", "c2h6_ppm"),
    ("c2h2_ppm", "c2h4_ppm"),
)


def of_samples(
    batch: pd.DataFrame,
    replaced: pd.DataFrame,
    earlier: pd.DataFrame,
    results: Sequence[str],
    *,
    is_already_doubted: bool,
) -> list[Doubt]:
    """Each transformer's median in `batch`, against what that replaced or else its nearest sample.

    A doubt that has been raised stands while any transformer bears it out.
    """
    names = [name for name in results if batch[name].count()]
    if not names:
        return []
    now = batch.groupby("series")[names].median()
    starts = batch.groupby("series")["observed_at"].min().reindex(earlier["series"])
    is_before = (earlier["observed_at"].array <= starts.array).astype(bool)
    # The most fitting come first: the samples before, newest first, and then those after.
    others = earlier[["series", *names]]
    nearest = [others[is_before][::-1], others[~is_before]]
    if len(replaced):
        nearest.insert(0, replaced.groupby("series", as_index=False)[names].median())
    before = pd.concat(nearest).groupby("series").first().reindex(now.index)
    is_true = _show_a_fault(now, before)
    now, before = now[~is_true], before[~is_true]
    batch = batch[batch["series"].isin(now.index)]
    is_new = np.isnan(before.to_numpy()).all(axis=1)
    is_new &= now.index.isin(batch["series"][batch["compartment"] == "main"])

    def doubt(kind: DoubtKind, columns: Sequence[str], words: Message) -> Doubt:
        records = batch.dropna(subset=list(columns), how="all")
        batch_id = int(batch["batch_id"].iloc[0])
        return Doubt(kind, batch_id, tuple(columns), words, records, is_of_whole_batch=True)

    if pairs := _swapped(now, before, is_already_doubted) or _out_of_order(now[is_new]):
        return [doubt(DoubtKind.SWAPPED_COLUMNS, pair, _swap_words(pair)) for pair in pairs]
    ratios = zip(names, (now / before).to_numpy().T, strict=True)
    powers = {name: common_power(ratio, is_already_doubted) for name, ratio in ratios}
    scaled = {p: [name for name in names if powers[name] == p] for p in powers.values() if p}
    # A gas that was zero before shows no factor, but shares the unit of the rest of its report.
    is_unchanged = ((now / before).median()).between(1 / _OTHER_FACTOR, _OTHER_FACTOR)
    unknown = [name for name in names if not (powers[name] or is_unchanged[name])]
    return [
        doubt(DoubtKind.WRONG_SCALE, c + unknown * (len(c) >= _COLUMNS_FOR_ALL), scale_words(c, p))
        for p, c in scaled.items()
    ]


def _show_a_fault(now: pd.DataFrame, before: pd.DataFrame) -> pd.Series:
    """Tell where fault gases rose by different factors while the carbon oxides stood still.

    No unit does that, so several such transformers in one file are several faults.
    """
    factors = now / before
    risen = factors.filter(_FAULT_GASES).where(lambda factor: factor >= _RISE)
    oxides = factors.filter(["co_ppm", "co2_ppm"])
    have_moved = ((oxides > _OTHER_FACTOR) | (oxides < 1 / _OTHER_FACTOR)).mean(axis=1) == 1
    return (risen.max(axis=1) > _OTHER_FACTOR * risen.min(axis=1)) & ~have_moved


def common_power(ratios: np.ndarray, is_already_doubted: bool) -> int:
    """The power of ten by which most transformers' values changed, or 0 if they share none."""
    decades = np.log10(ratios[(ratios > 0) & np.isfinite(ratios)])
    if not len(decades) or not (power := round(np.median(decades))):
        return 0
    needed, tolerance = _AGREEMENT[min(abs(power), 3)]
    agreeing = np.abs(decades - power) <= tolerance
    is_shared = agreeing.mean() >= _MOST and (is_already_doubted or agreeing.sum() >= needed)
    return int(power) if is_shared else 0


def scale_words(columns: Sequence[str], power: int) -> Message:
    unit = {3: "ppb", -4: "percent"}.get(power) if columns[0].endswith("_ppm") else None
    return say(
        "alert.too_high" if power > 0 else "alert.too_low",
        columns=named(columns),
        factor=10 ** abs(power),
        unit=say(f"alert.{unit or 'another_unit'}"),
    )


def _swap_words(pair: Sequence[str]) -> Message:
    return say("alert.swapped", columns=named(pair))


def _swapped(
    now: pd.DataFrame, before: pd.DataFrame, is_already_doubted: bool
) -> list[tuple[str, str]]:
    """The pairs of columns of which each now looks like the other did, the best fit first."""
    # In decades, above a floor that keeps the noise of small values from counting.
    floor = 1.0 if now.columns.str.endswith("_ppm").all() else 0.01
    new, old = (np.log10(values.to_numpy() + floor) for values in (now, before))
    moves = np.abs(new - old)
    misfits = {}
    for a, b in combinations(range(now.shape[1]), 2):
        crossed = np.maximum(np.abs(new[:, a] - old[:, b]), np.abs(new[:, b] - old[:, a]))
        would_show = (np.abs(old[:, a] - old[:, b]) >= np.log10(3)) & ~np.isnan(crossed)
        shows = would_show & (crossed < np.minimum(moves[:, a], moves[:, b]) / 2)
        if not shows.any() or shows.sum() < _MOST * would_show.sum():
            continue
        # One transformer is enough if the two changed places exactly, and nothing else moved.
        is_exact = (crossed < 0.1) & (moves[:, a] > 0.7) & ((moves > 0.2).sum(axis=1) == 2)
        if is_already_doubted or is_exact.any() or shows.sum() >= _TRANSFORMERS_FOR_A_SWAP:
            misfits[now.columns[a], now.columns[b]] = crossed[shows].mean()
    pairs: list[tuple[str, str]] = []
    for pair in sorted(misfits, key=misfits.__getitem__):
        if not any(set(pair) & set(other) for other in pairs):
            pairs.append(pair)
    return pairs


def _out_of_order(now: pd.DataFrame) -> list[tuple[str, str]]:
    """For main tanks with no history: a pair of gases that is the wrong way round in most."""
    for low, high in _USUAL_ORDER if len(now) >= _TRANSFORMERS_WITH_NO_HISTORY else ():
        if low in now and high in now:
            both = now[[low, high]].dropna()
            is_reversed = both[low] > 1.5 * both[high] + 1
            if low == "c2h2_ppm":  # True arcing makes some of the other gas too.
                is_reversed &= both[high] < 1
            if len(both) >= _TRANSFORMERS_WITH_NO_HISTORY and is_reversed.mean() >= _MOST:
                return [(low, high)]
    return []
