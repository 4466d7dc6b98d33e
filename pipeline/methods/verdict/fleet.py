"""What every failure mode's rules are given, and what they return."""

from collections import defaultdict, namedtuple
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.gases import among
from pipeline.methods.standards.grading.readings import group_max, group_numbers
from pipeline.methods.standards.grading.settings import ConditionSettings
from pipeline.methods.verdict.records import Records
from pipeline.methods.verdict.settings import Rules, VerdictSettings
from pipeline.words import Message
from pipeline.words.codes import Mode, Technique

Row = Any
"""A frame's row, with its columns as attributes."""

# Ours. Opening the tank means processing its oil, within about this time.
_REPAIR_AND_TREATMENT = pd.Timedelta(days=60)
# Ours. Coarse results can repeat by chance, but not every figure within this time.
_COPY_WITHIN = np.timedelta64(60, "D")


class Observation(NamedTuple):
    """A result that meets one of the rules under `[findings]`."""

    transformer_id: str
    rule: str
    technique: Technique
    at: pd.Timestamp
    facts: Message
    is_confirmed: bool = False
    mode: Mode | None = None
    """For a rule that names none; by default, the technique's."""


class Treatment(NamedTuple):
    """Of a main tank's oil."""

    at: pd.Timestamp
    day: date
    is_repair: bool
    """The tank was also opened for corrective work."""


@dataclass(frozen=True)
class Fleet:
    """The transformers in service on a date."""

    as_of: date
    records: Records
    settings: VerdictSettings
    validity: ConditionSettings
    _rows: dict[str, pd.DataFrame] = field(default_factory=dict)

    @cached_property
    def rules(self) -> Rules:
        return self.settings.rule_table()

    @cached_property
    def nameplates(self) -> pd.DataFrame:
        """By id. A sample from a tap changer proves that there is one."""
        registry = self.records("transformers")
        registry = registry[registry["retired_on"].isna()].set_index("transformer_id")
        gas = self.records("chromatography")
        sampled = registry.index.isin(
            gas["transformer_id"][gas["compartment"] == "tap_changer"].unique()
        )
        return registry.assign(
            fluid=registry["fluid"].fillna("mineral"),
            has_tap_changer=registry["has_tap_changer"].mask(sampled, True),
        )

    def positions(self, ids: pd.Series) -> np.ndarray:
        """Each id's place in `nameplates`, or -1."""
        codes, distinct = pd.factorize(ids)
        return self.nameplates.index.get_indexer(distinct)[codes]

    def in_service(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows of these transformers, each with its position as `transformer`."""
        transformer = self.positions(rows["transformer_id"])
        return rows.assign(transformer=transformer)[transformer >= 0]

    def rows(self, dataset: str, *nameplate: str) -> pd.DataFrame:
        """A dataset's records by transformer and time, with those columns of the nameplate."""
        if dataset not in self._rows:
            rows = self.in_service(self.records(dataset))
            order = np.lexsort((instants(rows), rows["transformer"].to_numpy()))
            self._rows[dataset] = rows.take(order).reset_index(drop=True)
        rows = self._rows[dataset]
        transformer = rows["transformer"].to_numpy()
        return rows.assign(
            **{name: self.nameplates[name].array.take(transformer) for name in nameplate}
        )

    @cached_property
    def oil_treatments(self) -> dict[str, list[Treatment]]:
        """Each main tank's, oldest first."""
        repairs, treatments = defaultdict(list), defaultdict(list)
        for name, at, _ in self._work(("corrective",), (None, "main_tank", "general", "other")):
            repairs[name].append(at)
        for name, at, day in self._work(("oil_treatment",), (), but=("tap_changer", "bushings")):
            is_repair = any(abs(at - other) <= _REPAIR_AND_TREATMENT for other in repairs[name])
            treatments[name].append(Treatment(at, day, is_repair))
        return dict(treatments)

    @cached_property
    def last_work(self) -> dict[Mode, dict[str, pd.Timestamp]]:
        """When each transformer last had work that could have mended each mode."""
        treatments = [(name, one) for name, own in self.oil_treatments.items() for one in own]
        treated = {name: one.at for name, one in treatments}
        opened = {name: one.at for name, one in treatments if one.is_repair}
        overhauls = self._work(("corrective", "oil_treatment"), ("tap_changer",))
        return {
            **dict.fromkeys((Mode.MOISTURE, Mode.OIL, Mode.SULPHUR), treated),
            **dict.fromkeys((Mode.MAIN_TANK_FAULT, Mode.WINDING), opened),
            Mode.TAP_CHANGER: {name: at for name, at, _ in overhauls},
            Mode.BUSHING: {name: at for name, at, _ in self._work(("corrective",), ("bushings",))},
        }

    def _work(
        self, kinds: Sequence[str], parts: Sequence[str | None], but: Sequence[str] = ()
    ) -> Iterator[tuple[str, pd.Timestamp, date]]:
        """The orders of those kinds on those `parts`, or on any `but` those."""
        orders = self.rows("work_orders")
        part = orders["component"].to_numpy(object, na_value=None)
        is_part = among(part, parts) if parts else ~among(part, but)
        orders = orders[["transformer_id", "at", "day"]][orders["kind"].isin(kinds) & is_part]
        return zip(*(_values(orders[name]) for name in orders), strict=True)

    def since_work(self, rows: pd.DataFrame, by: Sequence[str], mode: Mode) -> pd.DataFrame:
        """Each group's rows since that mode was last worked on; all, if there are none since."""
        if rows.empty or not (work := self.last_work[mode]):
            return rows
        worked_at = pd.Series(work).reindex(self.nameplates.index).to_numpy("datetime64[us]")
        is_since = instants(rows) > worked_at[rows["transformer"].to_numpy()]
        return rows[is_since == group_max(is_since, groups(rows, by))]


def instants(rows: pd.DataFrame) -> np.ndarray:
    return rows["at"].to_numpy("datetime64[us]")


def groups(rows: pd.DataFrame, by: Sequence[str]) -> np.ndarray:
    """Numbers each combination of those columns."""
    return group_numbers(*(rows[name].array for name in by))


def previous(group: np.ndarray) -> np.ndarray:
    """For each row, the place of its group's row before it, or -1."""
    order = np.argsort(group, kind="stable")
    before = np.empty_like(order)
    before[order] = np.where(np.diff(group[order], prepend=-1) == 0, np.roll(order, 1), -1)
    return before


def histories(
    rows: pd.DataFrame, by: Sequence[str], is_notable: pd.Series | np.ndarray
) -> Iterator[list[Row]]:
    """Each group's rows, oldest first, but only of groups with a notable one: most have none."""
    if not is_notable.any():
        return
    group = groups(rows, by)
    kept = np.flatnonzero(group_max(np.asarray(is_notable, dtype=bool), group))
    rows = rows.take(kept[np.lexsort((instants(rows)[kept], group[kept]))])
    record = namedtuple("record", list(rows))  # type: ignore[misc]
    records = map(record, *(_values(column) for _, column in rows.items()))
    for _, history in groupby(records, attrgetter(*by)):
        yield list(history)


def _values(column: pd.Series) -> list[Any]:
    return column.to_numpy("datetime64[D]").tolist() if column.name == "day" else column.tolist()


def split(history: list[Row], column: str) -> list[list[Row]]:
    """A history for each value of a column."""
    key = attrgetter(column)
    return [list(rows) for _, rows in groupby(sorted(history, key=key), key)]


def without_copies(rows: pd.DataFrame, by: Sequence[str], results: Sequence[str]) -> pd.DataFrame:
    """Leaves out a record that repeats every figure of a recent one. `rows` is in order of time."""
    at, original = instants(rows), previous(groups(rows, [*by, *results]))
    return rows[(original < 0) | (at - at[original] > _COPY_WITHIN)]


class Standing(Enum):
    """Where a run of good and bad results leaves matters."""

    CLEAR = auto()
    ODD = auto()
    """Only the last is bad."""
    CONFIRMED = auto()
    DISPUTED = auto()
    """One good result after two bad ones."""

    @classmethod
    def of(cls, are_bad: Sequence[bool]) -> "Standing":
        third, second, last = [False, False, *are_bad][-3:]
        if last:
            return cls.CONFIRMED if second else cls.ODD
        return cls.DISPUTED if second and third else cls.CLEAR
