"""Ids that differ only in how they were typed."""

import re
from collections.abc import Iterable

import pandas as pd

from pipeline.quality.alerts.doubt import Doubt, DoubtKind, by_batch
from pipeline.text import without_accents
from pipeline.words import say

_NUMBER_OR_LETTER = re.compile(r"\d+|[^\W\d_]")


def plain(asset_id: str) -> str:
    """Without case, accents, punctuation or leading zeros. TR-1-1 stays apart from TR-11."""
    text = asset_id if asset_id.isascii() else without_accents(asset_id)
    parts = _NUMBER_OR_LETTER.findall(text.casefold())
    return " ".join(part.lstrip("0") or "0" for part in parts) or asset_id


def near_ids(ids: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each id that is not known but resembles a known one, that one."""
    exact = set(known)
    spellings = {plain(name): name for name in sorted(exact, reverse=True)}
    near = {name: spellings.get(plain(name)) for name in ids if name not in exact}
    return {name: other for name, other in near.items() if other is not None}


def similar_ids(registry: pd.DataFrame) -> list[Doubt]:
    """`registry` has `asset_id` and `batch_id`, oldest first. The later spellings are doubted."""
    spelling = registry["asset_id"].map(plain)
    is_twin = spelling.duplicated()
    first = registry["asset_id"].groupby(spelling).transform("first")
    twins = registry.assign(example='"' + registry["asset_id"] + '" ~ "' + first + '"')[is_twin]
    return by_batch(DoubtKind.SIMILAR_IDS, twins, (), say("alert.similar_ids"))
