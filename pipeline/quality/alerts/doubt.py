"""What every check gives: a doubt, and what it looks like."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import pandas as pd

from pipeline.words import Message, listed, name_of


class DoubtKind(StrEnum):
    SWAPPED_COLUMNS = "swapped_columns"
    WRONG_SCALE = "wrong_scale"
    IMPLAUSIBLE_VALUE = "implausible_value"
    IMPLAUSIBLE_DATE = "implausible_date"
    DUPLICATE_RECORD = "duplicate_record"
    SIMILAR_IDS = "similar_ids"
    MISSING_COLUMN = "missing_column"
    SHRUNK = "shrunk"
    HELD_COLUMN = "held_column"
    HELD_REMOVAL = "held_removal"
    EXPECTATION = "expectation"
    MOVED_ORDER = "moved_order"
    UNDATED_CHANGE = "undated_change"
    UNDONE_CHANGE = "undone_change"
    VANISHED_ASSET = "vanished_asset"
    UNKNOWN_CASE = "unknown_case"
    LABORATORY_SHIFT = "laboratory_shift"


OF_DELIVERIES = (
    DoubtKind.MISSING_COLUMN,
    DoubtKind.SHRUNK,
    DoubtKind.HELD_COLUMN,
    DoubtKind.HELD_REMOVAL,
    DoubtKind.EXPECTATION,
)
"""A later delivery ends these. The others last for as long as their records look wrong."""


@dataclass(frozen=True)
class Doubt:
    kind: DoubtKind
    batch_id: int
    columns: tuple[str, ...]
    looks_like: Message
    """A clause, such as "acetylene and ethane appear swapped"."""
    records: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`asset_id`, and where they apply `observed_at`, `compartment` and an `example` in figures."""
    is_of_whole_batch: bool = False
    usual_rows: int | None = None
    rule: str | None = None
    """The expectation that a delivery broke."""


def by_batch(
    kind: DoubtKind, records: pd.DataFrame, columns: Sequence[str], looks_like: Message
) -> list[Doubt]:
    """One doubt for each batch among the records."""
    return [
        Doubt(kind, int(rows["batch_id"].iloc[0]), tuple(columns), looks_like, rows)
        for _, rows in records.groupby("batch_id")
    ]


def named(columns: Sequence[str]) -> Message:
    """Such as "hydrogen, methane and ethane"."""
    return listed(map(name_of, columns))
