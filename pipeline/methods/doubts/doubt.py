"""What every check gives: a doubt, and its words in both languages."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import pandas as pd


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


OF_DELIVERIES = (
    DoubtKind.MISSING_COLUMN,
    DoubtKind.SHRUNK,
    DoubtKind.HELD_COLUMN,
    DoubtKind.HELD_REMOVAL,
    DoubtKind.EXPECTATION,
)
"""A later delivery ends these. The others last for as long as their records look wrong."""


class Words(NamedTuple):
    en: str
    pt: str


@dataclass(frozen=True)
class Doubt:
    kind: DoubtKind
    batch_id: int
    columns: tuple[str, ...]
    looks_like: Words
    """A clause, such as "acetylene and ethane appear swapped"."""
    records: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`asset_id`, and where they apply `observed_at`, `compartment` and an `example` in figures."""
    is_of_whole_batch: bool = False
    usual_rows: int | None = None


def by_batch(
    kind: DoubtKind, records: pd.DataFrame, columns: Sequence[str], looks_like: Words
) -> list[Doubt]:
    """One doubt for each batch among the records."""
    return [
        Doubt(kind, int(rows["batch_id"].iloc[0]), tuple(columns), looks_like, rows)
        for _, rows in records.groupby("batch_id")
    ]


_NAMES = {
    "h2_ppm": Words("hydrogen", "hidrogênio"),
    "ch4_ppm": Words("methane", "metano"),
    "c2h2_ppm": Words("acetylene", "acetileno"),
    "c2h4_ppm": Words("ethylene", "etileno"),
    "c2h6_ppm": Words("ethane", "etano"),
    "co_ppm": Words("carbon monoxide", "monóxido de carbono"),
    "co2_ppm": Words("carbon dioxide", "dióxido de carbono"),
    "o2_ppm": Words("oxygen", "oxigênio"),
    "n2_ppm": Words("nitrogen", "nitrogênio"),
    "water_ppm": Words("water", "água"),
    "furfural_ppm": Words("furfural", "furfural"),
    "load_mva": Words("load", "carga"),
    "load_pu": Words("load", "carga"),
}


def named(columns: Sequence[str]) -> Words:
    """Such as "hydrogen, methane and ethane". A column with no everyday name keeps its own."""
    *most, last = (_NAMES.get(column, Words(column, column)) for column in columns)
    if not most:
        return last
    english, portuguese = map(", ".join, zip(*most, strict=True))
    return Words(f"{english} and {last.en}", f"{portuguese} e {last.pt}")


def figure(value: float) -> str:
    return f"{value:.6g}"
