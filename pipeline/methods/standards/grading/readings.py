"""Graded readings as parallel arrays: a backfill grades the whole fleet 120 times."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from pipeline.local_time import local_days
from pipeline.methods.standards.gas.timeline import years_between
from pipeline.methods.standards.grading.limits import Limits
from pipeline.methods.standards.grading.structure import MISSING, TECHNIQUES

_UNKNOWN_FACT = {
    "age_years": "note.no_age",
    "hv_kv": "note.no_voltage",
    "hv_connection": "note.no_connection",
    "median_milliohm": "",
}


@dataclass(frozen=True)
class Readings:
    transformer: np.ndarray
    """The transformer's place in the fleet."""
    at: np.ndarray
    day: np.ndarray
    """The local date."""
    technique: np.ndarray
    """Its place in TECHNIQUES."""
    table: np.ndarray
    """The grading table's name."""
    value: np.ndarray
    grade: np.ndarray
    """MISSING where it could not be graded; `note` then says why."""
    limit: np.ndarray
    place: np.ndarray
    """Where it was measured, as a message, or ""; for a finding, its item."""
    note: np.ndarray
    """Keys of the catalogue, separated by spaces."""
    row: np.ndarray
    """Its record's place among those that were graded."""

    def __len__(self) -> int:
        return len(self.transformer)

    def __getitem__(self, rows: np.ndarray) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def join(cls, parts: Iterable[Self]) -> Self:
        columns = zip(
            *([getattr(p, field.name) for field in fields(cls)] for p in parts), strict=True
        )
        return cls(*map(np.concatenate, columns))

    def having(self, **columns: Any) -> Self:
        """With those columns replaced; one value stands for all rows."""
        filled = {
            name: np.full(len(self), value, dtype=getattr(self, name).dtype)
            for name, value in columns.items()
        }
        return replace(self, **filled)

    def noting(self, where: np.ndarray, note: str) -> Self:
        notes = self.note.copy()
        notes[where] += f" {note}"
        return replace(self, note=notes)

    def ungraded(self, where: np.ndarray | bool, why: str) -> Self:
        return replace(
            self, grade=np.where(where, MISSING, self.grade), note=np.where(where, why, self.note)
        )

    def newest(self, slot: np.ndarray, moment: np.ndarray | None = None) -> Self:
        """In each slot, those of the last moment that gave a grade, and those of the very last."""
        moment = self.at.astype(np.int64) if moment is None else moment
        graded = self.grade != MISSING
        last_graded = group_max(np.where(graded, moment, moment.min(initial=0) - 1), slot)
        return self[(graded & (moment == last_graded)) | (moment == group_max(moment, slot))]


def group_numbers(*keys: np.ndarray) -> np.ndarray:
    """Numbers the distinct combinations of some arrays, from zero."""
    group = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        codes, distinct = pd.factorize(key, use_na_sentinel=False)
        group = pd.factorize(group * len(distinct) + codes)[0]
    return group


def group_max(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """For each row, the greatest value of its group."""
    best = np.empty(group.max(initial=-1) + 1, dtype=values.dtype)
    best[group] = values
    np.maximum.at(best, group, values)
    return best[group]


class Nameplates:
    """The nameplates, and the tables that are read with them."""

    def __init__(self, transformers: pd.DataFrame, limits: Limits, timezone: str) -> None:
        self.ids = pd.Index(transformers["transformer_id"])
        self.limits = limits
        self.timezone = timezone
        self.commissioned_on = transformers["commissioned_on"].to_numpy("datetime64[D]")
        self.thermal_class = transformers["thermal_class"].to_numpy(float, na_value=np.nan)
        self.is_mineral = (transformers["fluid"].fillna("mineral") == "mineral").to_numpy()
        self._facts = {
            "hv_kv": transformers["hv_kv"].to_numpy(float),
            "hv_connection": transformers["hv_connection"].fillna("").to_numpy(object),
        }

    def _positions(self, records: pd.DataFrame) -> np.ndarray:
        codes, ids = pd.factorize(records["transformer_id"])
        return self.ids.get_indexer(ids)[codes]

    def registered(self, records: pd.DataFrame) -> pd.DataFrame:
        """The records of this fleet's transformers, each with its `transformer`."""
        transformer = self._positions(records)
        records = records.assign(transformer=transformer)
        return records if (transformer >= 0).all() else records[transformer >= 0]

    def blank(self, records: pd.DataFrame, time: str) -> Readings:
        """A reading for each of `registered`'s records, with only its transformer and time."""
        nothing, no_text = np.full(len(records), np.nan), np.full(len(records), "", dtype=object)
        unknown = np.full(len(records), MISSING)
        return Readings(
            transformer=records["transformer"].to_numpy(),
            at=records[time].to_numpy("datetime64[us]"),
            day=local_days(records[time], self.timezone),
            technique=unknown,
            table=no_text,
            value=nothing,
            grade=unknown,
            limit=nothing,
            place=no_text,
            note=no_text,
            row=np.arange(len(records)),
        )

    def grade(self, readings: Readings, technique: str, name: str, **facts: np.ndarray) -> Readings:
        """By the table of that name. `facts` stand in for the nameplate's."""
        table = self.limits[name]
        fact: np.ndarray | None
        if table.by in facts:
            fact = facts[table.by]
        elif table.by == "age_years":
            fact = years_between(self.commissioned_on[readings.transformer], readings.day)
        else:
            fact = self._facts[table.by][readings.transformer] if table.by in self._facts else None
        grade, limit, guessed = table.grade(readings.value, fact)
        graded = readings.having(
            technique=TECHNIQUES.index(technique), table=name, grade=grade, limit=limit
        )
        return graded.noting(guessed, _UNKNOWN_FACT[table.by]) if table.by else graded
