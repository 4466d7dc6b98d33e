"""When each transformer was in service, from its events and its outages."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import zip_longest
from operator import attrgetter
from typing import NamedTuple

import pandas as pd

from pipeline.methods.verdict.settings import Thresholds
from pipeline.words.codes import TRIPS, EventKind, ServiceState
from pipeline.words.protection import protection_event

IN_SERVICE, SWITCHED_OUT, IN_WORKSHOP, SPARE = ServiceState
_OUTAGE, _OUTAGE_END, _PRESUMED_BACK = "outage", "outage_end", "presumed_back"
# Of one instant, such as a date with no time, what stops a transformer comes before its return.
_ORDER = (
    *TRIPS,
    *(EventKind.SWITCHED_OUT, _OUTAGE, EventKind.TO_WORKSHOP),
    *(_OUTAGE_END, EventKind.ENERGISED, _PRESUMED_BACK),
)


class Change(NamedTuple):
    at: pd.Timestamp
    day: date
    state: ServiceState
    cause: str
    """An event's kind, or the start or end of an outage."""

    @property
    def is_recorded(self) -> bool:
        return self.cause != _PRESUMED_BACK


@dataclass(frozen=True)
class Service:
    """One transformer's changes of state, oldest first."""

    changes: Sequence[Change] = ()
    is_spare: bool = False

    def last_change(self, day: date) -> Change | None:
        place = bisect_right(self.changes, day, key=attrgetter("day"))
        return self.changes[place - 1] if place else None

    def state_on(self, day: date) -> ServiceState:
        """Return the state at the end of a day."""
        state = change.state if (change := self.last_change(day)) else IN_SERVICE
        return SPARE if self.is_spare and state != IN_WORKSHOP else state

    def is_out_at(self, at: pd.Timestamp) -> bool:
        place = bisect_right(self.changes, at, key=attrgetter("at"))
        return place > 0 and self.changes[place - 1].state != IN_SERVICE

    def days_in_service(self, first: date, last: date) -> int:
        days = (last - first).days
        for change, following in zip_longest(self.changes, self.changes[1:]):
            if change.state != IN_SERVICE:
                end = min(following.day, last) if following else last
                days -= max((end - max(change.day, first)).days, 0)
        return days


ALWAYS_IN_SERVICE = Service()


def events_of(events: pd.DataFrame, outages: pd.DataFrame) -> pd.DataFrame:
    """Add the trips and alarms that the words of a forced outage, or of a switching, report."""
    forced = outages[outages["kind"] != "planned"]
    switched = events[events["kind"] == EventKind.SWITCHED_OUT]
    told = pd.concat([forced.assign(note=forced["cause_text"]), forced, switched])
    told = told.dropna(subset="note")
    told = told.assign(kind=pd.array([protection_event(note) for note in told["note"]], "str"))
    every = pd.concat([events, told.dropna(subset="kind").filter(events.columns)])
    every = every.drop_duplicates(["transformer", "at", "kind"])
    return every.sort_values(["transformer", "at"], kind="stable", ignore_index=True)


class _Mark(NamedTuple):
    at: pd.Timestamp
    cause: str
    outage: int = -1


def services(
    events: pd.DataFrame,
    outages: pd.DataFrame,
    samples: pd.DataFrame,
    nameplates: pd.DataFrame,
    as_of: date,
    timezone: str,
    limits: Thresholds,
) -> dict[int, Service]:
    """Return the service of each transformer that has had a change of state, or is a spare."""
    marks = defaultdict(list)
    for transformer, at, kind in events[["transformer", "at", "kind"]].itertuples(index=False):
        if kind in _ORDER:
            marks[transformer].append(_Mark(at, kind))
    for number, transformer, at, end in outages[["transformer", "at", "ended_at"]].itertuples():
        marks[transformer].append(_Mark(at, _OUTAGE, number))
        if pd.notna(end):
            marks[transformer].append(_Mark(end, _OUTAGE_END, number))

    year = timedelta(days=limits.service_days)
    trips = events[events["kind"].isin(TRIPS)]
    sampled = samples[samples["transformer"].isin(trips["transformer"])]
    last_sample = sampled.groupby("transformer")["at"].max()
    for transformer, at in zip(trips["transformer"], trips["at"], strict=True):
        if last_sample.get(transformer, at) >= at + year:
            marks[transformer].append(_Mark(at + year, _PRESUMED_BACK))

    spares = set(nameplates["is_spare"].to_numpy(bool, na_value=False).nonzero()[0].tolist())
    found = {}
    for transformer in marks.keys() | spares:
        changes = tuple(_changes(marks[transformer], timezone, year))
        # A spare that has just been put to use is seldom yet known so to the registry.
        is_used = any(
            last.cause == EventKind.ENERGISED and last.day > as_of - year for last in changes[-1:]
        )
        found[transformer] = Service(changes, transformer in spares and not is_used)
    return found


def _changes(marks: list[_Mark], timezone: str, year: timedelta) -> Iterator[Change]:
    state, open_outages = IN_SERVICE, set[int]()
    stop: _Mark | None = None
    for mark in sorted(marks, key=lambda one: (one.at, _ORDER.index(one.cause))):
        new = state
        if mark.cause == EventKind.ENERGISED:
            new, open_outages = IN_SERVICE, set()
        elif mark.cause == _OUTAGE_END:
            # An outage ends when the load is back, which may be on another transformer.
            if open_outages == {mark.outage} and state != IN_WORKSHOP:
                new = IN_SERVICE
            open_outages.discard(mark.outage)
        elif mark.cause == _PRESUMED_BACK:
            # A relay's log has the trip, and often not the return.
            is_only_tripped = stop and stop.cause in TRIPS and stop.at + year <= mark.at
            if is_only_tripped and state == SWITCHED_OUT and not open_outages:
                new = IN_SERVICE
        else:
            stop = mark
            open_outages |= {mark.outage} - {-1}
            if mark.cause == EventKind.TO_WORKSHOP:
                new = IN_WORKSHOP
            elif state == IN_SERVICE or mark.cause == EventKind.SWITCHED_OUT:
                new = SWITCHED_OUT
        if new != state or mark.cause == EventKind.ENERGISED:
            state = new
            yield Change(mark.at, mark.at.tz_convert(timezone).date(), state, mark.cause)
