"""Cases and decisions. The expected values are the rules of docs/cases.md."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from pipeline.words.codes import Verdict
from tests.methods.verdict.faults import KINDS, MEASURED
from tests.methods.verdict.stories import (
    ARC,
    AS_OF,
    HOT,
    ago,
    decision,
    event,
    gas,
    heat,
    nameplate,
    oil,
    reading,
    score,
    seen,
    work,
)
from tests.methods.verdict.test_invariants import histories

# `investigate` since the second of these, and due 30 days after it.
HOT_SPOT = [gas(500), gas(120, HOT, 0.3), gas(100, HOT, 0.4)]
ID = f"main_tank_fault:{ago(120)}"
DEFER, CLOSE = decision(90, "defer", -30), decision(90, "close")
OVERRIDE = decision(90, "override", -30, verdict="watch")
LIKE, WORSE = gas(50, HOT, 0.42), gas(50, HOT, 0.56)

# The records; then the newest case's status, its verdict and its days until the deadline.
STORIES = {
    "open": (HOT_SPOT, "open", "investigate", -70),
    "sampled again": ([*HOT_SPOT, LIKE, gas(2, HOT, 0.44)], "open", "investigate", -70),
    "accepted": ([*HOT_SPOT, decision(90, "accept"), LIKE], "accepted", "investigate", -70),
    "accepted, worse": ([*HOT_SPOT, decision(90, "accept"), WORSE], "open", "investigate", -70),
    "deferred": ([*HOT_SPOT, DEFER, LIKE], "deferred", "investigate", 30),
    "deferred to today": ([*HOT_SPOT, decision(90, "defer", 0)], "deferred", "investigate", 0),
    "deferral over": ([*HOT_SPOT, decision(90, "defer", 1)], "open", "investigate", -1),
    "deferred, worse": ([*HOT_SPOT, DEFER, WORSE], "open", "investigate", -70),
    "deferred, creeping": (
        [*HOT_SPOT, DEFER, gas(70, HOT, 0.45), gas(50, HOT, 0.5), gas(30, HOT, 0.55)],
        *("open", "investigate", -70),
    ),
    "deferred, another gas": (
        [*HOT_SPOT, DEFER, gas(50, HOT, 0.4, c2h2=5)],
        "open",
        "investigate",
        -70,
    ),
    "deferred, tripped": ([*HOT_SPOT, DEFER, event(0, "gas_relay_trip")], "open", "take out", 1),
    "deferred, gas alarm": (
        [*HOT_SPOT, DEFER, event(0, "gas_relay_alarm")],
        "open",
        "investigate",
        -70,
    ),
    "deferred again": (
        [*HOT_SPOT, DEFER, WORSE, decision(40, "defer", -9)],
        "deferred",
        "investigate",
        9,
    ),
    "deferred, repaired": (
        [*HOT_SPOT, DEFER, work(9, "corrective"), work(9, "oil_treatment")],
        "open",
        "resample",
        21,
    ),
    "deferred unaware of a sample": (
        [*HOT_SPOT, WORSE, decision(40, "defer", -9, evidence_at=ago(100))],
        *("open", "investigate", -70),
    ),
    "deferred before a correction": (
        [*HOT_SPOT, decision(90, "defer", -9, rules_verdict="resample")],
        "open",
        "investigate",
        -70,
    ),
    "overridden": ([*HOT_SPOT, OVERRIDE, LIKE], "overridden", "watch", 30),
    "overridden, worse": ([*HOT_SPOT, OVERRIDE, WORSE], "open", "investigate", -70),
    "overridden to routine": (
        [*HOT_SPOT, decision(90, "override", -30, verdict="routine")],
        "overridden",
        "routine",
        30,
    ),
    "made graver": (
        [gas(500), gas(120, HOT, 0.3), decision(119, "override", -30, verdict="take out"), gas(99)],
        *("overridden", "take out", -119),
    ),
    "closed": ([*HOT_SPOT, CLOSE, LIKE], "closed", "investigate", None),
    "closed, worse": ([*HOT_SPOT, CLOSE, WORSE], "open", "investigate", -20),
    "named": (
        [*HOT_SPOT, decision(90, "accept", case_id=f"named:{ID}")],
        "accepted",
        "investigate",
        -70,
    ),
    "misnamed": (
        [*HOT_SPOT, decision(90, "close", case_id=f"named:{ID}")],
        "open",
        "investigate",
        -70,
    ),
    "another mode": ([*HOT_SPOT, decision(90, "close", mode="paper")], "open", "investigate", -70),
    "too early": ([*HOT_SPOT, decision(121, "close")], "open", "investigate", -70),
}
UNMATCHED = {"misnamed", "another mode", "too early"}


@pytest.fixture(scope="module")
def tables():
    found = score({name: story[0] for name, story in STORIES.items()})
    return {n: t.set_index("transformer_id") for n, t in found.items() if "transformer_id" in t}


@pytest.mark.parametrize("name", STORIES)
def test_a_story_is_one_case_with_its_status_and_deadline(tables, name):
    case = tables["cases"].loc[name]
    days = None if pd.isna(case["due_on"]) else (case["due_on"].date() - AS_OF).days
    assert (case["status"], case["verdict"], days) == STORIES[name][1:], case["reason"]
    assert case["case_id"] == f"{name}:{ID}"
    assert case["is_overdue"] == (days is not None and days < 0)
    assert pd.isna(case["decided_by"]) == (case["status"] == "open")


def test_a_decision_that_names_no_open_case_is_known(tables):
    decisions = tables["case_decision"]
    assert set(decisions.index[decisions["case_id"].isna()]) == UNMATCHED


def test_an_override_or_a_closure_shows_with_the_verdict(tables):
    columns = ["verdict", "rules_verdict", "remedy"]
    assert tables["verdict"].loc["overridden", columns].tolist() == [
        "watch",
        "investigate",
        "monitor",
    ]
    for table in ("verdict", "finding", "cases", "transformer_reliability"):
        assert 'by Desk on 2026-04-01: "Why not"' in tables[table].at["overridden", "reason"]
    assert tables["verdict"].at["closed", "verdict"] == "routine"
    assert "Closed by Desk" in tables["verdict"].at["closed", "reason"]
    assert "shows no fault" not in tables["verdict"].at["closed", "reason"]
    rates = tables["finding"]["added_failure_rate"]
    assert rates["overridden"] == rates["open"] > 0


def test_an_override_shows_behind_another_finding_and_a_trip_ends_it():
    wet = [oil(60, water_ppm=41), oil(40, water_ppm=44)]
    put_off = [gas(9), *wet, decision(30, "defer", -50), event(1, "differential_trip")]
    found = score({"A": [*HOT_SPOT, OVERRIDE, *wet], "B": put_off})
    verdict = found["verdict"].iloc[0]
    assert (verdict["verdict"], verdict["rules_verdict"]) == ("maintain", "investigate")
    assert "Main tank fault: Overridden to watch" in verdict["reason"]
    assert found["cases"]["status"].tolist() == ["open", "overridden", "open", "open"]


def test_a_closure_does_not_cover_a_later_fault_as_bad_as_the_first():
    arc = [gas(2000), gas(1500, ARC), gas(1490, ARC, 1.1), decision(1480, "close")]
    quiet = [gas(days, ARC, days / 2000) for days in (1200, 900, 600, 300)]
    found = score({"A": [*arc, *quiet], "B": [*arc, *quiet, gas(9, ARC)]})
    assert found["verdict"]["verdict"].tolist() == ["routine", "investigate"]


def test_a_finding_that_comes_back_is_the_same_case_only_within_a_month():
    def leak(*days):
        return [seen(day, "Oil leaks", ("severe", "none")[n % 2]) for n, day in enumerate(days)]

    cases = score({"A": leak(200, 100, 70), "B": leak(200, 100, 69)})["cases"]
    assert sorted(zip(cases["case_id"], cases["status"], strict=True)) == [
        (f"A:external:{ago(200)}", "open"),
        (f"B:external:{ago(200)}", "closed"),
        (f"B:external:{ago(69)}", "open"),
    ]


def test_a_mild_finding_closes_on_the_day_that_its_result_expires():
    # An oil result counts for three years, through its anniversary.
    [case] = score({"T": [oil(1200, water_ppm=25)]})["cases"].to_dict("records")
    assert case["closed_on"] == pd.Timestamp(ago(1200)) + pd.DateOffset(years=3, days=1)


def test_a_long_case_keeps_its_id_and_deadline_from_night_to_night():
    random = np.random.default_rng(1)

    def monitor(days):
        times = max(300 - days, 0) / 250 * random.uniform(0.95, 1.05)
        return gas(days, HOT, times, more={"laboratory": "monitor"})

    stories = {
        "hot": [heat(days, top_oil_c=107 + days % 3) for days in range(250)],
        "monitor": [monitor(days) for days in range(400)],
        "old": [gas(days, c2h6=150 + days % 13) for days in range(0, 9000, 365)],
        "unmeasured": [gas(days, c2h2=None) for days in range(0, 900, 40)],
    }
    nights = [score(stories, as_of=AS_OF - timedelta(days))["cases"] for days in (150, 77, 1, 0)]
    assert [len(cases) for cases in nights] == [4] * 4
    assert pd.concat(nights)["case_id"].nunique() == 4
    assert pd.concat(nights).query("urgency > 3").groupby("case_id")[
        "due_on"
    ].nunique().tolist() == [1, 1]


def with_decisions_and_events(history):
    random, first = history.random, history.visits[0][0]
    records = [*history.records]
    for days in random.integers(0, first + 1, random.integers(3)).tolist():
        word = random.choice(["accept", "defer", "override", "close"])
        until = days - int(random.integers(1, 200)) if word in ("defer", "override") else None
        records.append(decision(days, word, until, verdict=random.choice(["watch", "take out"])))
    kinds = ["switched_out", "energised", "to_workshop", "gas_relay_alarm", "pressure_trip"]
    for days in random.integers(0, first + 1, random.integers(3)).tolist():
        records.append(event(days, random.choice(kinds)))
    return records


def test_later_records_rewrite_no_case_and_each_finding_has_one():
    stories = {one.name: with_decisions_and_events(one) for one in histories()}
    now = score(stories)
    cases = now["cases"].set_index("case_id")
    assert set(cases["status"]) == {"open", "accepted", "deferred", "overridden", "closed"}
    assert set(now["finding"]["case_id"]) == set(cases.index[cases["status"] != "closed"])
    for days in (19, 110, 400):
        day = AS_OF - timedelta(days)
        then = score(stories, as_of=day)["cases"].set_index("case_id")
        assert set(then.index) == set(cases.index[cases["opened_on"] <= pd.Timestamp(day)])


def test_no_decision_outlasts_a_result_that_makes_the_verdict_graver():
    stories = {}
    for one in histories(with_work=False):
        worse = one.visit(2, 3 * max(one.worst, 1))
        stories |= {f"{one.name} before": one.records, f"{one.name} undecided": one.records + worse}
        for word in ("defer", "override", "close"):
            made = decision(10, word, None if word == "close" else -90, verdict="routine")
            stories[f"{one.name} {word}"] = [*one.records, made, *worse]
    verdicts = score(stories)["verdict"]
    verdicts[["history", "kind"]] = verdicts["transformer_id"].str.rsplit(n=1, expand=True)
    urgency = verdicts.pivot(index="history", columns="kind", values="urgency")
    is_graver = urgency["undecided"] > urgency["before"].clip(lower=Verdict.NO_DATA.urgency)
    assert is_graver.sum() > 30
    for word in ("defer", "override", "close"):
        assert (urgency[word] == urgency["undecided"])[is_graver].all(), word


def test_a_much_worse_figure_of_the_same_level_reopens_a_case_of_any_measurement():
    def megohm(days, value, point):
        return reading(days, "insulation_resistance", value, point=point)

    random, stories = np.random.default_rng(1), {}
    for name in MEASURED:
        visits = [(40, 2.5), (39, 2.6), (30, 2.6), (29, 2.6), (2, 12)]
        records = [
            r for day, worse in visits for r in KINDS[name].test(day, worse, random.random())
        ]
        stories[name] = [nameplate(is_free_breathing=False), *records, decision(20, "close")]
    for point, values in {"HV-LV": (90, 85, 2), "core": (9.5, 9, 1.1)}.items():
        records = [megohm(days, v, point) for days, v in zip((40, 30, 2), values, strict=True)]
        stories[point] = [*records, decision(20, "close")]
    hot = [heat(days, top_oil_c=value) for days, value in ((22, 118), (21, 119), (2, 135))]
    stories["heat"] = [*hot, decision(20, "close")]
    decisions = score(stories)["case_decision"]
    assert decisions["case_id"].count() > len(stories) - 3
    assert decisions["transformer_id"][decisions["is_in_force"]].tolist() == []
