"""The gas samples that follow the energising of a new or repaired transformer."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from pipeline.local_time import start_of
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.service import IN_SERVICE, IN_WORKSHOP, Change
from pipeline.methods.verdict.work import TREATMENT
from pipeline.words import Message, say
from pipeline.words.codes import TRIPS, EventKind

# A sample counts for a turn once this share of its time has passed: day 2 is no week's sample.
_SHARE_OF_TURN = 0.5


class FirstSample(NamedTuple):
    energised_on: date
    due_on: date

    def says(self) -> Message:
        return say("due.energised", day=self.energised_on, due_on=self.due_on)


def first_samples(fleet: Fleet, samples: pd.DataFrame) -> dict[int, FirstSample]:
    """Return the next such sample of each transformer that still owes one."""
    energised = dict(_energised(fleet))
    in_tank = samples[samples["is_full"] & samples["compartment"].eq("main")]
    last = (
        in_tank[in_tank["transformer"].isin(energised)].groupby("transformer")[["at", "day"]].max()
    )
    owed = {}
    for transformer, start in energised.items():
        turns = fleet.rules.limits.energised_sample_days
        if transformer in last.index and last.at[transformer, "at"] >= start.at:
            days = (last.at[transformer, "day"].date() - start.day).days
            turns = tuple(turn for turn in turns[1:] if days < _SHARE_OF_TURN * turn)
        if turns:
            owed[transformer] = FirstSample(start.day, start.day + timedelta(days=turns[0]))
    return owed


def _energised(fleet: Fleet) -> Iterator[tuple[int, Change]]:
    """Yield the last year's energisings that call for samples, each transformer's oldest first."""
    limits, commissioned = fleet.rules.limits, fleet.nameplates["commissioned_on"].to_numpy("M8[D]")
    since, paperwork = fleet.as_of - timedelta(limits.service_days), timedelta(limits.repair_days)
    new = set((commissioned > pd.Timestamp(since).to_datetime64()).nonzero()[0].tolist())
    for transformer in sorted(new | fleet.services.keys()):
        service = fleet.service(transformer)
        if service.state_on(fleet.as_of) != IN_SERVICE:
            continue
        is_new = transformer in new
        if is_new:
            day = commissioned[transformer].item()
            yield transformer, Change(start_of(day, fleet.records.timezone), day, IN_SERVICE, "")
        work = [*fleet.work.repairs(transformer), *fleet.work.named(transformer, TREATMENT)]
        returns = [n for n, change in enumerate(service.changes) if change.state == IN_SERVICE]
        for before, place in pairwise([-1, *returns]):
            back, stops = service.changes[place], service.changes[before + 1 : place]
            first_day = stops[0].day if stops else back.day - paperwork
            is_repaired = any(stop.state == IN_WORKSHOP or stop.cause in TRIPS for stop in stops)
            is_repaired |= any(first_day <= one.day <= back.day + paperwork for one in work)
            is_first = is_new and back.cause == EventKind.ENERGISED and before < 0
            if back.day > since and back.is_recorded and (is_repaired or is_first):
                yield transformer, back
