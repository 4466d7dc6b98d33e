"""Holds a rated power that states no unit against its voltage: kVA must not pass for MVA."""

from collections.abc import Mapping

import numpy as np

from pipeline.datasets.wording import key
from pipeline.sources.mapping.column_mapping import ColumnMapping
from pipeline.sources.mapping.plan import RowPlan
from pipeline.sources.parsing.columns import Values
from pipeline.sources.refusal import Cause, Remedy, refusal
from pipeline.sources.table import Block, quoted

# About 1,450 A in a winding of up to 50 kV, and 3,500 A above that.
_MOST_MVA_PER_KV = (2.5, 6.0)
_DISTRIBUTION_KV = 50
_MOST_KV = 1_500
_MOST_MVA_WITH_NO_VOLTAGE = 400
# The usual sizes of distribution transformers: three-phase, single-phase and European.
_KVA_SERIES = (
    {15, 30, 45, 75, 112.5, 150, 225, 300},
    {3, 5, 10, 15, 25, 37.5, 50, 75, 100, 167, 250, 333},
    {25, 50, 100, 160, 250, 315, 400},
)
_SIZES_OF_A_SERIES = 4


def check(
    plan: RowPlan, read: Mapping[ColumnMapping, Values], block: Block, row_word: str
) -> list[str]:
    """Refuse ratings that are likelier kVA. Return a notice if they are taken for MVA."""
    rating, voltage = plan.mappings.get("rated_mva"), plan.mappings.get("hv_kv")
    if not rating or rating.unit or rating.is_constant or "mva" in key(rating.label):
        return []
    mva = read[rating].values
    if (stated := read[rating].units) is not None:
        mva = np.where(stated.astype(bool), np.nan, mva)
    kv = read[voltage].values if voltage else np.full(len(mva), np.nan)
    kv = np.where(kv > _MOST_KV, kv / 1000, kv)
    most = kv * np.where(kv <= _DISTRIBUTION_KV, *_MOST_MVA_PER_KV)
    may_be_small = ~(kv > _DISTRIBUTION_KV) & (mva > 0)
    sizes = set(mva[may_be_small])
    is_series = len(sizes) >= _SIZES_OF_A_SERIES and any(sizes <= kva for kva in _KVA_SERIES)
    is_kva_size = (mva > _MOST_MVA_WITH_NO_VOLTAGE) | (mva == 112.5)
    is_doubted = (mva > most) | (np.isnan(kv) & is_kva_size) | (may_be_small & is_series)
    if not is_doubted.any():
        return [f"Read {quoted(rating.label)}, which states no unit, as MVA."] * bool(any(mva > 0))
    at = is_doubted.argmax()
    why = f"is too many MVA for {kv[at]:g} kV" if mva[at] > most[at] else "is a usual size in kVA"
    text = (
        f"{row_word} {block.source_rows[at]}, column {quoted(rating.label)}: {mva[at]:g} has no "
        f'unit, and {why}. Say which with units = {{ rated_mva = "kVA" }} or "MVA" '
        "(--unit rated_mva=UNIT)."
    )
    raise refusal(Cause(text, [Remedy(u, {"units": {"rated_mva": u}}) for u in ("kVA", "MVA")]))
