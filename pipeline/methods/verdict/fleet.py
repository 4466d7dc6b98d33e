"""The transformers in service and their records, as every failure mode reads them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TypeVar, get_type_hints

import numpy as np
import pandas as pd

from pipeline.methods.standards.grading.readings import group_max, group_numbers
from pipeline.methods.standards.grading.settings import ConditionSettings
from pipeline.methods.verdict.peers import Peers
from pipeline.methods.verdict.records import Records
from pipeline.methods.verdict.service import (
    ALWAYS_IN_SERVICE,
    Service,
    events_of,
    services,
    with_safe_times,
)
from pipeline.methods.verdict.settings import Rules, VerdictSettings
from pipeline.methods.verdict.work import WorkDone
from pipeline.words.codes import TRIPS, Technique

GOOD_GRADES = ("A", "B")
Typed = TypeVar("Typed", bound=tuple)


@dataclass(frozen=True)
class Fleet:
    """The transformers in service on a date. A row's `transformer` is its place among them."""

    as_of: date
    records: Records
    settings: VerdictSettings
    validity: ConditionSettings
    peers: Peers = field(default_factory=Peers)
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    """What has been made of the records so far, by name."""
    _oldest_valid: dict[tuple[str, date], date] = field(default_factory=dict)

    @cached_property
    def rules(self) -> Rules:
        return self.settings.rule_table()

    @cached_property
    def work(self) -> WorkDone:
        return WorkDone(self.rows("work_orders"), self.rules)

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

    @cached_property
    def events(self) -> pd.DataFrame:
        """The events, with the trips and alarms that outages report."""
        return events_of(with_safe_times(self.rows("events"), self.records.timezone), self.outages)

    @cached_property
    def outages(self) -> pd.DataFrame:
        return with_safe_times(self.rows("outages"), self.records.timezone)

    @cached_property
    def services(self) -> dict[int, Service]:
        rows = self.events, self.outages, self.rows("chromatography"), self.nameplates
        return services(*rows, self.as_of, self.records.timezone, self.rules.limits)

    def service(self, transformer: int) -> Service:
        return self.services.get(transformer, ALWAYS_IN_SERVICE)

    @cached_property
    def in_question(self) -> frozenset[int]:
        """The transformers whose good results matter too: they answer a grade or a trip."""
        grades, events = self.rows("grades"), self.events
        return frozenset(grades["transformer"][~grades["grade"].isin(GOOD_GRADES)]).union(
            events["transformer"][events["kind"].isin(TRIPS)]
        )

    def oldest_valid_day(self, technique: Technique, day: date | None = None) -> date:
        key = technique, day or self.as_of
        if key not in self._oldest_valid:
            self._oldest_valid[key] = self.validity.oldest_valid_day(*key)
        return self._oldest_valid[key]

    def positions(self, ids: pd.Series) -> np.ndarray:
        """Return each id's place in `nameplates`, or -1."""
        codes, distinct = pd.factorize(ids)
        return self.nameplates.index.get_indexer(distinct)[codes]

    def in_service(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Select the rows of these transformers, and give each its `transformer`."""
        transformer = self.positions(rows["transformer_id"])
        return rows.assign(transformer=transformer)[transformer >= 0]

    def rows(self, dataset: str, *nameplate: str) -> pd.DataFrame:
        """Return a dataset by transformer and time, with `doubts` and those nameplate columns."""
        if dataset not in self.frames:
            rows = _dated(self.in_service(self.records.with_doubts(dataset)))
            order = np.lexsort((instants(rows), rows["transformer"].to_numpy()))
            self.frames[dataset] = rows.take(order).reset_index(drop=True)
        rows = self.frames[dataset]
        transformer = rows["transformer"].to_numpy()
        return rows.assign(
            **{name: self.nameplates[name].array.take(transformer) for name in nameplate}
        )

    def notable(
        self, rows: pd.DataFrame, is_notable: pd.Series | np.ndarray, *by: str
    ) -> pd.DataFrame:
        """Select the whole history of what has a notable row: a transformer, or its `by`.

        Most have none, which spares them the rule.
        """
        history = groups(rows, ["transformer", *by])
        is_wanted = group_max(np.asarray(is_notable, dtype=bool), history)
        return rows[is_wanted | rows["transformer"].isin(self.in_question)]


def _dated(rows: pd.DataFrame) -> pd.DataFrame:
    """Put a record whose date is in doubt with the newest, so that no result can answer it."""
    if not rows["is_undated"].any():
        return rows
    newest = rows.groupby("transformer")[["at", "day"]].transform("max")
    return rows.assign(
        **{name: rows[name].mask(rows["is_undated"], newest[name]) for name in newest}
    )


def instants(rows: pd.DataFrame) -> np.ndarray:
    return rows["at"].to_numpy("datetime64[us]")


def groups(rows: pd.DataFrame, by: Sequence[str]) -> np.ndarray:
    """Number each combination of those columns."""
    return group_numbers(*(rows[name].array for name in by))


def typed_rows(rows: pd.DataFrame, kind: type[Typed]) -> list[Typed]:
    """Turn rows into named tuples, from the columns of their fields' names."""
    columns = [
        rows[name].to_numpy("datetime64[D]") if hint in (date, date | None) else rows[name]
        for name, hint in get_type_hints(kind).items()
    ]
    return list(map(kind, *(column.tolist() for column in columns)))
