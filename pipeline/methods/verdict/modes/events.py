"""Trips, gas alarms and heavy through-faults, each with the tests that answer it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby, zip_longest
from math import isnan
from typing import NamedTuple

import pandas as pd

from pipeline.methods.verdict.fleet import Fleet, typed_rows
from pipeline.methods.verdict.modes.gas_samples import LABORATORIES, PPM
from pipeline.methods.verdict.visits import (
    Level,
    Record,
    Result,
    bare_records,
    is_copied,
    sample_records,
)
from pipeline.words import Message, say, word
from pipeline.words.codes import TRIPS, EventKind, Mode, Technique

_OF_THE_TANK = ("gas", "winding", "core", "bushing")


class _Event(NamedTuple):
    kind: str
    note: str
    current_ka: float
    duration_ms: float


def fault_duty(fleet: Fleet) -> pd.DataFrame:
    """Count each transformer's through-faults, and sum the I²t of those that state it, in kA²s."""
    faults = fleet.events[fleet.events["kind"] == EventKind.THROUGH_FAULT]
    duty = _ka2s(faults).groupby(faults["transformer"])
    every = range(len(fleet.nameplates))
    return pd.DataFrame(
        {
            "through_faults": duty.size().reindex(every, fill_value=0),
            "fault_duty_ka2s": duty.sum(min_count=1).reindex(every),
        }
    )


def _ka2s(events: pd.DataFrame) -> pd.Series:
    return events["current_ka"] ** 2 * events["duration_ms"] / 1000


def event_results(
    fleet: Fleet, samples: pd.DataFrame, measured: Iterable[Result]
) -> Iterator[Result]:
    """Read the events that call for tests. `measured` has every result of a tripped transformer."""
    limits, rows = fleet.rules.limits, fleet.events
    is_heavy = rows["kind"].eq(EventKind.THROUGH_FAULT) & (
        (rows["current_ka"] >= limits.heavy_fault_ka) | (_ka2s(rows) >= limits.heavy_fault_ka2s)
    )
    rows = rows[is_heavy | rows["kind"].isin([*TRIPS, EventKind.GAS_RELAY_ALARM])]
    histories, tests, sampled = defaultdict(list), defaultdict(list), defaultdict(list)
    events = typed_rows(rows.fillna({"note": ""}), _Event)
    for result in map(_result, bare_records(rows), events):
        histories[result.record.transformer, result.quantity].append(result)
    concerned = set(rows["transformer"])
    for one in measured:
        if one.record.transformer in concerned and one.subject in _OF_THE_TANK:
            tests[one.record.transformer].append(one)
    # A monitor's level is smoothed over days, so only a bottle shows what has just happened.
    is_bottle = samples["source"].eq(LABORATORIES) & samples["compartment"].eq("main")
    bottles = samples[is_bottle & samples["is_full"] & samples["transformer"].isin(concerned)]
    for record in sample_records(bottles, bottles["transformer"].to_numpy(), PPM, limits):
        if not all(is_copied(record, name) for name in record.figures):
            sampled[record.transformer].append(record)

    for (transformer, _), history in histories.items():
        for event, following in zip_longest(history, history[1:]):
            if event.subject == "trip":
                proof, remark = _answer_to_trip(event, tests[transformer], fleet)
            else:
                later = (one for one in sampled[transformer] if one.at > event.record.at)
                proof, remark = next(later, None), None
            yield event._replace(remark=remark)
            # It must not clear the next event of its own day.
            if proof and not (following and following.day <= proof.day):
                yield event._replace(record=proof, level=Level.GOOD, settles_since=event.day)


def _result(record: Record, event: _Event) -> Result:
    is_trip, is_hot = event.kind in TRIPS, event.kind == EventKind.TEMPERATURE_TRIP
    return Result(
        record,
        "trip" if is_trip else "alarm",
        "trip" if is_trip and not is_hot else event.kind,
        Technique.DISSOLVED_GAS,
        Level.GRAVE if is_trip else Level.SERIOUS,
        partial(_text, record, event),
        event.kind,
        is_certain=True,
        mode=Mode.OVERLOAD if is_hot else None,
    )


def _text(record: Record, event: _Event) -> Message:
    what = word(event.kind)
    if event.kind == EventKind.THROUGH_FAULT:
        key = "event.current" if isnan(event.duration_ms) else "event.current_and_time"
        what = say(key, what=what, ka=event.current_ka, ms=event.duration_ms)
    key = "event.noted" if event.note else "event.happened"
    return say(key, what=what, day=record.day, note=event.note)


def _answer_to_trip(
    trip: Result, tests: Sequence[Result], fleet: Fleet
) -> tuple[Record | None, Callable[[], Message] | None]:
    """Find the record that clears a trip; failing that, words for what the tests since lack."""
    transformer, limits = trip.record.transformer, fleet.rules.limits
    service, repairs = fleet.service(transformer), fleet.work.repairs(transformer)
    later = [one for one in tests if one.record.at > trip.record.at and not one.copy_of]
    gas = electrical = fault = None
    for day, of_day in groupby(sorted(later, key=lambda one: one.record.at), lambda one: one.day):
        visit = list(of_day)
        if fault and any(fault.day <= work.day <= day for work in repairs):
            gas = electrical = fault = None
        # A fault that the tests have found is not answered by repeating them.
        fault = next((one for one in visit if one.level >= Level.SERIOUS and not one.doubt), fault)
        if of_gas := [one for one in visit if one.subject == "gas" and not one.part]:
            gas = of_gas[-1] if _is_sound_gas(of_gas, limits.fewest_gases) else None
        electrical = next((one for one in visit if one.subject == "winding"), electrical)
        is_history = gas and service.days_in_service(trip.day, gas.day) >= limits.service_days
        is_tested = not fault and (electrical or trip.test == EventKind.TEMPERATURE_TRIP)
        if gas and (is_tested or (is_history and not (fault and fault.day == day))):
            return visit[-1].record, None
    if fault:
        return None, partial(say, "event.fault_found", day=fault.day)
    if sound := gas or electrical:
        lacking = "event.no_electrical" if gas else "event.no_gas"
        return None, partial(say, lacking, day=sound.day)
    return None, None


def _is_sound_gas(visit: Sequence[Result], fewest_gases: int) -> bool:
    """Tell a day's gas that has nothing new or in doubt, and that an arc would have shown in."""
    gases = {one.test for one in visit}
    is_full = Technique.DISSOLVED_GAS in gases or ("c2h2" in gases and len(gases) >= fewest_gases)
    return is_full and all(one.level <= Level.MARGINAL and not one.doubt for one in visit)
