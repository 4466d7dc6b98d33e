"""Trips, alarms and service states. The expected values are the rules of docs/cases.md."""

import pandas as pd
import pytest

from tests.methods.verdict.stories import (
    ARC,
    ago,
    copy,
    decision,
    event,
    gas,
    grade,
    nameplate,
    outage,
    reading,
    score,
    work,
)

PAST = [gas(700), gas(340)]
ARCING = [*PAST, gas(330, ARC), gas(320, ARC, 2)]
REPAIRED = [
    *ARCING,
    event(318, "switched_out"),
    work(200, "corrective"),
    work(200, "oil_treatment"),
]
IN, OUT, WORKSHOP = "in service", "switched out", "in workshop"


def ratio(days, value=10.01):
    return reading(days, "turns_ratio", value + days / 1e5, 10)


def trip(days, hour=12):
    return event(days, "differential_trip", hour)


def at(record, hour):
    time = next(name for name in ("sampled_at", "tested_at") if name in record[1])
    return record[0], record[1] | {time: f"{record[1][time]} {hour}:00"}


# The records; then the verdict, the leading rule, the state, and the days until the deadline.
STORIES = {
    "trip": ([*PAST, trip(0)], "take out", "tripped", OUT, 1),
    "trip in an outage": ([*PAST, outage(3, None, "Buchholz")], "take out", "tripped", OUT, -2),
    "trip with no other record": ([trip(900)], "take out", "tripped", OUT, -899),
    "trip, gas alone": ([*PAST, trip(9), gas(8)], "take out", "tripped", OUT, -8),
    "trip, ratio alone": ([*PAST, trip(9), ratio(8)], "take out", "tripped", OUT, -8),
    "trip, tests before": ([gas(10), ratio(10), trip(9)], "take out", "tripped", OUT, -8),
    "trip, tests of its date": ([gas(9), ratio(9), trip(9)], "take out", "tripped", OUT, -8),
    "trip, copied sample": (
        [*PAST, trip(9), copy(8, PAST[1]), ratio(8)], "take out", "tripped", OUT, -8
    ),
    "trip, no acetylene": (
        [*PAST, trip(9), gas(8, c2h2=None), ratio(8)], "take out", "tripped", OUT, -8
    ),
    "trip, bushing test only": (
        [*PAST, trip(9), gas(8), reading(8, "bushing_power_factor", 0.3, 0.3)],
        *("take out", "tripped", OUT, -8),
    ),
    "trip, sound tests": ([*PAST, trip(9), gas(8), ratio(7)], "routine", None, OUT, 357),
    "trip, graded tests": (
        [*PAST, trip(9), gas(8), grade(7, "frequency_response", "A")], "routine", None, OUT, 357
    ),
    "trip, tested that day": (
        [*PAST, trip(9, 3), at(gas(9), 10), at(ratio(9), 14)], "routine", None, OUT, 356
    ),
    "trip with only a date": (
        [*PAST, trip(9, 0), at(gas(9), 10), at(ratio(9), 14)], "take out", "tripped", OUT, -8
    ),
    "closure, then a trip with only a date": (
        [*ARCING, decision(9, "close", decided_at=f"{ago(9)} 09:00"), trip(9, 0)],
        *("take out", "tripped", OUT, -8),
    ),
    "closure with only a date, and a second trip": (
        [*PAST, trip(10), decision(9, "close"), event(9, "energised"), trip(9, 13)],
        *("take out", "tripped", OUT, -9),
    ),
    "one trip in two logs": (
        [*PAST, trip(9, 11), decision(9, "close", decided_at=f"{ago(9)} 11:30"),
         outage(9, 9, "diferencial")],
        *("routine", None, IN, -8),
    ),
    "trip in a planned outage": (
        [*PAST, outage(9, 9, None, "planned"), trip(9, 14)], "take out", "tripped", OUT, -8
    ),
    "deferred while out, then energised": (
        [*ARCING, event(99, "switched_out"), decision(90, "defer", -90), event(2, "energised")],
        *("take out", "arcing", IN, -327),
    ),
    "second trip": (
        [*PAST, trip(9, 3), at(gas(9), 10), at(ratio(9), 14), trip(9, 18)],
        *("take out", "tripped", OUT, -8),
    ),
    "trip borne out": (
        [*PAST, trip(9), gas(8, ARC), ratio(8)], "take out", "trip_with_fault", OUT, 21
    ),
    "trip borne out, then one clean bottle": (
        [*PAST, trip(9), gas(8, ARC), ratio(8), gas(7)], "take out", "tripped", OUT, -8
    ),
    "trip, bad ratio repeated good": (
        [*PAST, trip(9), gas(8), ratio(8, 10.5), ratio(7)], "take out", "tripped", OUT, -8
    ),
    "trip closed": ([*PAST, trip(9), decision(8, "close")], "routine", None, OUT, 25),
    "trip closed before it": (
        [*PAST, trip(9), decision(9, "close", decided_at=f"{ago(9)} 10:00")],
        *("take out", "tripped", OUT, -8),
    ),
    "trip again after a closure": (
        [*PAST, trip(90), decision(89, "close"), event(88, "energised"), trip(2)],
        *("take out", "tripped", OUT, -1),
    ),
    "odd sample after a closed trip": (
        [*PAST, trip(90), decision(89, "close"), event(88, "energised"), gas(2, c2h2=5)],
        *("resample", "alarming_result", IN, 5),
    ),
    "energised untested": (
        [*PAST, trip(90), event(89, "energised"), gas(60), gas(30)], "take out", "tripped", IN, -89
    ),
    "old trip": (
        [trip(2000), event(1999, "energised"), gas(1600), *PAST], "routine", None, IN, 25
    ),
    "old trip, return unrecorded": ([trip(2000), gas(1600), *PAST], "routine", None, IN, 25),
    "old trip, never sampled since": (
        [gas(2100), outage(2000, 1999, "87T")], "resample", "lapsed", IN, -1970
    ),
    "old trip, still out": ([outage(2000, None, "87T"), *PAST], "take out", "tripped", OUT, -1999),
    "predecessor's trip": (
        [nameplate(commissioned_on=ago(400)), outage(430, None, "87T"), PAST[1]],
        *("routine", None, IN, 25),
    ),
    "hot trip": ([*PAST, event(1, "temperature_trip")], "take out", "tripped_hot", OUT, 0),
    "hot trip, gas": ([*PAST, event(9, "temperature_trip"), gas(8)], "routine", None, OUT, 357),
    "trip from outside": ([*PAST, outage(3, 3, "Bus differential")], "routine", None, IN, 25),
    "planned test": ([*PAST, outage(3, None, "Buchholz", "planned")], "routine", None, OUT, 25),
    "alarm": ([*PAST, event(0, "gas_relay_alarm")], "resample", "gas_alarm", IN, 1),
    "alarm, sampled": ([*PAST, event(5, "gas_relay_alarm"), gas(4)], "routine", None, IN, 361),
    "alarm, copied sample": (
        [*PAST, event(5, "gas_relay_alarm"), copy(4, PAST[1])], "resample", "gas_alarm", IN, -4
    ),
    "light fault": (
        [*PAST, event(1, "through_fault", current_ka=3, duration_ms=90)], "routine", None, IN, 25
    ),
    "heavy fault": (
        [*PAST, event(1, "through_fault", current_ka=14)], "resample", "heavy_fault", IN, 6
    ),
    "long fault": (
        [*PAST, event(1, "through_fault", current_ka=5, duration_ms=900)],
        *("resample", "heavy_fault", IN, 6),
    ),
    "arc switched out": ([*ARCING, event(10, "switched_out")], "take out", "arcing", OUT, 20),
    "arc in workshop": ([*ARCING, event(10, "to_workshop")], "maintain", "arcing", WORKSHOP, 170),
    "outage ends in workshop": (
        [*ARCING, outage(20, 5), event(10, "to_workshop")], "maintain", "arcing", WORKSHOP, 170
    ),
    "arc in a spare": ([*ARCING, nameplate(is_spare=True)], "maintain", "arcing", "spare", -150),
    "arc steady while out": (
        [*ARCING, event(318, "switched_out"), gas(130, ARC, 1.9), gas(9, ARC, 1.8)],
        *("take out", "arcing", OUT, -288),
    ),
    "arc energised unrepaired": (
        [*ARCING, event(318, "to_workshop"), gas(130, ARC, 1.9), event(3, "energised"),
         gas(2, ARC, 1.8)],
        *("take out", "arcing", IN, -327),
    ),
    "repaired, sampled out": (
        [*REPAIRED, gas(199), gas(9)], "resample", "awaiting_service", OUT, -20
    ),
    "repaired, energised": (
        [*REPAIRED, gas(199), event(0, "energised")], "resample", "unproven_repair", IN, 1
    ),
    "repaired, a day": ([*REPAIRED, event(3, "energised"), gas(2)], "watch", "proving", IN, 4),
    "repaired, a week": (
        [*REPAIRED, event(9, "energised"), gas(8), gas(2)], "watch", "proving", IN, 21
    ),
    "repaired, proved": (
        [*REPAIRED, event(99, "energised"), gas(98), gas(70), gas(5)], "routine", None, IN, 360
    ),
    "new": (
        [nameplate(commissioned_on=ago(3)), gas(20), event(2, "energised"), gas(1, co=30)],
        *("routine", None, IN, 5),
    ),
    "switched for nothing": (
        [*PAST, event(3, "switched_out"), event(2, "energised")], "routine", None, IN, 25
    ),
}  # fmt: skip


@pytest.fixture(scope="module")
def tables():
    found = score({name: story[0] for name, story in STORIES.items()})
    return {n: t.set_index("transformer_id") for n, t in found.items() if "transformer_id" in t}


@pytest.mark.parametrize("name", STORIES)
def test_a_story_has_its_verdict_state_and_deadline(tables, name):
    row, findings = tables["verdict"].loc[name], tables["finding"]
    rule = findings["rule"][findings["case_id"] == row["case_id"]].tolist() or [None]
    days = (row["due_on"] - pd.Timestamp(ago(0))).days
    assert (row["verdict"], *rule, row["service_state"], days) == STORIES[name][1:], row["reason"]


def test_no_transformer_that_is_out_is_told_to_come_out(tables):
    verdicts = tables["verdict"]
    out = verdicts[(verdicts["service_state"] != IN) & (verdicts["urgency"] > 3)]
    assert len(out) > 15
    assert out["reason"].str.contains("do not energise", case=False).all()
    assert not out["reason"].str.contains("switch it out").any()
    assert set(out["action"]) == {"keep out of service"}
    assert "arc in workshop" not in tables["test_due"].index
    assert "arc switched out" in tables["test_due"].index


def test_a_forced_outage_that_is_still_open_is_in_the_reason():
    [reason] = score({"T": [*PAST, outage(3, None, "Relay X")]})["verdict"]["reason"]
    assert f"out since a forced outage on {ago(3)} (cause: Relay X)" in reason


def test_a_trip_asks_for_the_tests_that_it_still_lacks(tables):
    due = tables["test_due"].loc["trip, gas alone"].set_index("technique")["due_on"].astype(str)
    assert (due["turns_ratio"], due["dissolved_gas"]) == (ago(8), ago(-357))


def test_through_faults_add_to_the_duty_and_a_blank_is_no_zero():
    def fault(days, **size):
        return event(days, "through_fault", **size)

    stories = {
        "known": [fault(9, current_ka=4, duration_ms=250), fault(5, current_ka=2, duration_ms=500)],
        "none": [],
        "partly": [fault(9, current_ka=4, duration_ms=250), fault(5, current_ka=2)],
        "unknown": [fault(9)],
    }
    verdicts = score(stories)["verdict"]
    assert verdicts["through_faults"].tolist() == [2, 0, 2, 1]
    assert verdicts["fault_duty_ka2s"].fillna(-1).tolist() == [16 / 4 + 4 / 2, -1, 16 / 4, -1]


@pytest.mark.parametrize(
    ("part", "mode", "verdict"),
    [
        (None, "main_tank_fault", "resample"),
        ("cooling", "main_tank_fault", "take out"),
        (None, "external", "take out"),
    ],
)
def test_a_corrective_order_repairs_the_case_that_it_names_and_no_other(part, mode, verdict):
    dataset, order = work(9, "corrective", part)
    named = dataset, order | {"case_id": f"T:{mode}:{ago(330)}"}
    degassed = [work(9, "oil_treatment")] * (mode == "external")
    assert score({"T": [*ARCING, named, *degassed]})["verdict"]["verdict"].tolist() == [verdict]
