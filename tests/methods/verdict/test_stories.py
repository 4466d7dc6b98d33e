"""Each history gets the rule that an engineer would apply. All are scored at once."""

# A history reads best on one line.
# ruff: noqa: E501

import numpy as np
import pytest

from pipeline.words.codes import Verdict
from tests.methods.verdict.stories import (
    ARC,
    CLEAN,
    COKING,
    CORONA,
    HOT,
    ago,
    copy,
    doubted,
    gas,
    grade,
    nameplate,
    oil,
    reading,
    score,
    seen,
    switch,
    work,
)

PAST = [gas(1100), gas(740), gas(380)]
WELL = [*PAST, gas(10)]
ARCED = [gas(900), gas(560, ARC), gas(540, ARC, 2)]
ARCING = [*PAST, gas(60, ARC), gas(40, ARC, 2)]
REPAIR = [work(30, "corrective", "main_tank"), work(29, "oil_treatment")]
SWITCHED = [switch(1100), switch(740), switch(380)]
WET = {"water_ppm": 45, "breakdown_kv": 28}
ESTER = nameplate(fluid="natural_ester")
CAPACITANCE, LOSS = "bushing_capacitance", "bushing_power_factor"


def monitor(days, fault=None, since=0, spike_on=None, step=1):
    """A noisy monitor whose gas grows in a line from `since` days ago."""
    random = np.random.default_rng(days)
    rows = []
    for day in range(days, -1, -step):
        grown = max(1 - day / since, 0) if since else 0
        ppm = {
            name: (level + grown * (fault or {}).get(name, 0)) * random.normal(1, 0.06)
            for name, level in CLEAN.items()
        }
        spike = {"c2h2": 80} if day == spike_on else {}
        rows.append(gas(day, more={"laboratory": "monitor"}, **ppm | spike))
    return rows


# The leading finding's rule, or the verdict where there is none.
STORIES = {
    "routine": {
        "clean": WELL,
        "one clean sample": [gas(10)],
        "the same clean figures each year": [copy(day, gas(0)) for day in (1100, 740, 10)],
        "a typo, cleared": [*PAST, gas(30, c2h2=250), gas(10)],
        "a coherent scare, cleared": [*PAST, gas(30, ARC), gas(10)],
        "repaired, and clean since": [*ARCING, *REPAIR, gas(5, c2h2=0.5)],
        "degassed, and clean a year on": [*ARCED, work(500, "oil_treatment"), gas(100)],
        "an engineer overruled it": [*ARCING, grade(5, "dissolved_gas", "A")],
        "a quiet monitor": monitor(400, step=2),
        "a monitor's spike": monitor(90, spike_on=0),
        "a monitor that was taken away": [
            *(copy(day + 500, row) for day, row in enumerate(monitor(60, ARC, 30)[::-1])),
            gas(10),
        ],
        "an ester's usual gas and water": [ESTER, gas(10, c2h6=200), oil(10, water_ppm=150)],
        "a commissioning test after a predecessor": [
            *[nameplate(commissioned_on=ago(20)), *ARCING, gas(25, co=20)],
        ],
        "a factory test": [
            *[nameplate(commissioned_on=ago(20)), gas(10)],
            reading(200, "turns_ratio", 10.0, 10.0),
        ],
        "normal switching": [*WELL, *SWITCHED, switch(10)],
        "an overhauled tap changer": [
            *[*WELL, switch(740), switch(380, COKING), switch(300, COKING, 2)],
            *[work(200, "corrective", "tap_changer"), switch(10)],
        ],
        "an in-tank type that always ran hot": [
            *[*WELL, nameplate(tap_changer_type="in_tank")],
            *(switch(day, c2h4=2600 + day) for day in (740, 380, 10)),
        ],
        "dried": [
            *[*WELL, oil(400, **WET), oil(200, **WET), work(100, "oil_treatment")],
            oil(10, water_ppm=8, breakdown_kv=70),
        ],
        "dark oil": [*WELL, oil(10, colour=7, acidity_mg_koh_g=0.05)],
        "35 kV across 1 mm": [*WELL, oil(10, breakdown_kv=35, breakdown_method="astm_d1816_1mm")],
        "a changed bushing": [
            *[*WELL, reading(900, CAPACITANCE, 400), reading(400, CAPACITANCE, 460)],
            reading(10, CAPACITANCE, 520, bushing_installed_on=ago(20)),
        ],
        "a resin bushing, as its nameplate says": [*WELL, reading(10, LOSS, 0.9, 0.85)],
        "a repaired leak": [
            *[*WELL, seen(90, "Oil leaks", "severe"), work(30, "corrective", "oil_leaks")],
        ],
    },
    "no data": {
        "expired": [gas(800)],
        "a hydrogen sensor": [("chromatography", {"sampled_at": ago(3), "h2_ppm": 20})],
        "only a sample in percent": [gas(10, **{name: ppm / 1e4 for name, ppm in CLEAN.items()})],
        "a predecessor's last sample": [nameplate(commissioned_on=ago(20)), gas(30, ARC)],
        "only oil": [oil(10, water_ppm=8)],
    },
    "much_old_gas": {
        "an old hot spot": [gas(1100), *(gas(day, HOT, 1 + day / 9e3) for day in (740, 380, 10))],
        "a noisy laboratory": [gas(d, HOT, n) for d, n in ((740, 1.1), (380, 0.75), (10, 1.2))],
        "one low sample among old gas": [gas(740, HOT), gas(380, HOT), gas(200), gas(10, HOT, 1.1)],
    },
    "steady_gas": {
        "levelled off": [gas(d, h2=n) for d, n in ((1100, 60), (740, 240), (380, 330), (10, 350))],
    },
    "unsettled_gas": {
        "filtered, not degassed": [gas(400, HOT), gas(200, HOT), work(99, "oil_treatment"), gas(9, HOT)],
        "creeping ethane": [gas(d, c2h6=n) for d, n in ((740, 100), (380, 180), (10, 290))],
        "seeping back after a repair": [*ARCING, *REPAIR, gas(20, c2h2=4), gas(5, c2h2=14)],
    },
    "stray_gassing": {
        "young oil": [
            nameplate(commissioned_on=ago(800)),
            *(gas(d, h2=n, ch4=n / 12, c2h6=n / 9, c2h4=1) for d, n in ((740, 30), (380, 260), (9, 520))),
        ],
        "an ester's ethane": [ESTER, *(gas(d, c2h6=n) for d, n in ((740, 90), (380, 400), (9, 800)))],
    },
    "unusual_gas": {
        "a first sample": [gas(10, c2h6=300)],
        "a trace of acetylene": [*PAST, gas(10, c2h2=2)],
    },
    "alarming_result": {
        "acetylene alone": [*PAST, gas(10, c2h2=60)],
        "acetylene alone, and its copy": [*PAST, gas(20, c2h2=60), copy(10, gas(20, c2h2=60))],
        "a small spark": [*PAST, gas(10, ARC, 0.1)],
        "everything times ten": [
            *(gas(day, c2h4=40, ch4=40) for day in (740, 380)),
            gas(10, **{name: 10 * ppm for name, ppm in (CLEAN | {"c2h4": 40, "ch4": 40}).items()}),
        ],
        "the tap changer's oil, labelled main": [*PAST, gas(10, ARC, 9, co=90, co2=800)],
        "an in-tank type's first": [*WELL, nameplate(tap_changer_type="in_tank"), switch(10, COKING, 3)],
        "inside the noise, but 290 ppm": [gas(d, HOT, c2h4=n) for d, n in ((740, 990), (200, 1000), (9, 1290))],
        "a little more, three times running": [gas(10 + 190 * n, HOT, 2 / 1.1**n) for n in range(4)],
        "an arc under an alert": [*PAST, gas(10, ARC), doubted("chromatography", 10, "co2_ppm")],
        "one very weak sample": [*WELL, oil(10, breakdown_kv=15)],
        "one capacitance": [*WELL, reading(10, CAPACITANCE, 460, 400)],
        "one ratio": [*WELL, reading(10, "turns_ratio", 10.3, 10.0)],
    },
    "grave_gas": {
        "a sudden arc": [*PAST, gas(10, ARC)],
        "an arc, and its copy": [*PAST, gas(20, ARC), copy(10, gas(20, ARC))],
        "an arc, and its copy a year on": [gas(740), gas(380, ARC), copy(10, gas(380, ARC))],
        "an arc, then a clean hydrogen sensor": [
            *[*PAST, gas(20, ARC), ("chromatography", {"sampled_at": ago(3), "h2_ppm": 420})],
        ],
        "an arc that the monitor misses": [*monitor(90), gas(20, ARC)],
        "old gas that wakes": [gas(740, HOT), gas(380, HOT), gas(10, HOT, 2.5)],
        "back after a repair": [*ARCING, *REPAIR, gas(5, ARC)],
    },
    "active_fault": {
        "a small spark, confirmed": [*PAST, gas(30, ARC, 0.08), gas(10, ARC, 0.12)],
        "a hot spot": [*PAST, gas(30, HOT), gas(10, HOT, 1.05)],
        "a quarter more each year": [gas(10 + 370 * n, HOT, 3 / 1.25**n) for n in range(5)],
        "two grave samples and no past": [gas(30, ARC), gas(10, ARC, 1.03)],
        "a monitor's hot spot": monitor(400, HOT, 120, step=2),
        "in silicone": [nameplate(fluid="silicone"), *PAST, gas(30, HOT), gas(10, HOT, 2)],
    },
    "gassing": {
        "corona": [*PAST, gas(100, CORONA), gas(10, CORONA, 2)],
        "60 ppm of ethylene a year": [gas(10 + 365 * n, c2h4=360 - 60 * n) for n in range(6)],
    },
    "dropped_gas": {"acetylene was lost": [*PAST, gas(10, c2h2=None)]},
    "unmeasured_gas": {"acetylene is never sent": [gas(day, c2h2=None) for day in (380, 10)]},
    "arcing": {
        "confirmed": ARCING,
        "confirmed by a repeat": [*PAST, gas(20, ARC), gas(15, ARC, 0.97)],
        "growing, with no past": [gas(30, ARC), gas(10, ARC, 2)],
        "then one clean sample": [*ARCING, gas(10)],
        "then two in percent": [
            *ARCING,
            *(gas(d, **{name: (ppm + d) / 1e4 for name, ppm in CLEAN.items()}) for d in (20, 10)),
        ],
        "degassed and not repaired": [*ARCING, work(30, "oil_treatment"), gas(10)],
        "back after degassing": [*ARCING, work(30, "oil_treatment"), gas(10, ARC, 0.8)],
        "painted": [*ARCING, work(30, "corrective", "main_tank")],
        "seen by a monitor": monitor(200, ARC, 20),
        "in a fluid with no limits": [nameplate(fluid="other"), *ARCING],
        "then a doubted sample": [*ARCING, gas(10), doubted("chromatography", 10, "h2_ppm")],
    },
    "runaway_heat": {"ethylene in thousands": [*PAST, gas(30, HOT, 2), gas(10, HOT, 5)]},
    "disputed": {
        "clean long after an arc, with no work": [*ARCED, gas(10)],
        "wet twice, then dry": [*WELL, oil(400, **WET), oil(200, **WET), oil(10, water_ppm=8, breakdown_kv=70)],
    },
    "lapsed": {
        "acetylene no longer reported": [gas(1400), gas(1000, c2h2=60), gas(10, c2h2=None, ch4=30)],
        "an arc never sampled again": [gas(1400), gas(1000, ARC), gas(980, ARC, 2)],
    },
    "unproven_repair": {
        "repaired, and not sampled": [*ARCING, *REPAIR],
        "dried, and not sampled": [*WELL, oil(200, **WET), work(100, "oil_treatment")],
    },
    "doubted": {
        "furfural under an alert": [
            *[*WELL, oil(10, furfural_ppm=120), doubted("oil_tests", 10, "furfural_ppm")],
        ],
    },
    "steady_leak": {
        "steady": [nameplate(has_tap_changer=True), gas(380, c2h2=40), gas(10, c2h2=42)],
    },
    "growing_leak": {
        "growing": [*SWITCHED, *(gas(d, c2h2=n) for d, n in ((740, 20), (380, 29), (10, 39)))],
    },
    "grave_tap_gas": {
        "coking, once": [*WELL, *SWITCHED, switch(10, COKING, 2)],
        "a first coked sample": [*WELL, switch(10, COKING, 3)],
    },
    "coked_tap_changer": {"twice": [*WELL, *SWITCHED, switch(40, COKING), switch(9, COKING, 2)]},
    "hot_tap_changer": {
        "coked, with no past": [*WELL, switch(60, c2h2=200, c2h4=700), switch(9, c2h2=200, c2h4=950)],
        "beginning to coke": [*WELL, *SWITCHED, switch(99, COKING, 0.3), switch(9, COKING, 0.4)],
        "a vacuum type that arcs": [
            *[*WELL, nameplate(tap_changer_type="vacuum")],
            *(switch(d, h2=n, ch4=5, c2h2=n, c2h4=n / 5) for d, n in ((400, 1), (99, 60), (9, 150))),
        ],
    },
    "poor_tap_oil": {"wet": [*WELL, oil(10, compartment="tap_changer", water_ppm=60, breakdown_kv=20)]},
    "odd_result": {
        "one wet sample": [*WELL, oil(10, water_ppm=45, breakdown_kv=62)],
        "one wet sample, and its copy": [*WELL, oil(20, water_ppm=45), oil(10, water_ppm=45)],
        "cold oil near saturation": [*WELL, oil(10, water_ppm=19, oil_temperature_c=5)],
        "a leap of carbon monoxide": [*PAST, gas(10, co=1600)],
    },
    "wet_oil": {
        "water and breakdown together": [*WELL, oil(10, **WET)],
        "water twice": [*WELL, oil(200, water_ppm=40), oil(10, water_ppm=45)],
        "a wet ester": [ESTER, *WELL, oil(10, water_ppm=900, breakdown_kv=25)],
    },
    "soaking_oil": {"18 kV": [*WELL, oil(10, water_ppm=60, breakdown_kv=18)]},
    "oxidised_oil": {
        "over an alarming sample": [*PAST, gas(3, c2h2=60), oil(3, acidity_mg_koh_g=0.4, interfacial_tension_mn_m=15)],
    },
    "weak_oil": {
        "dry, with particles": [*WELL, *(oil(d, water_ppm=8, breakdown_kv=30) for d in (200, 10))],
    },
    "wet_insulation": {
        "with a high power factor": [
            *[*WELL, oil(10, **WET)],
            *(reading(d, "insulation_power_factor", 2 + d / 999) for d in (400, 10)),
        ],
    },
    "marginal": {
        "hot oil over dry paper": [*WELL, oil(10, water_ppm=33, oil_temperature_c=85)],
        "passivated": [*WELL, oil(400, dbds_ppm=150), oil(10, passivator_ppm=100)],
        "a warm connection": [*WELL, grade(10, "infrared", "C")],
    },
    "carbon_oxides": {"a first sample rich in CO": [gas(10, co=1500, co2=12000)]},
    "hot_paper": {"CO that keeps climbing": [*PAST, gas(99, co=1100), gas(10, co=1700, co2=9000)]},
    "worn_paper": {"DP near 300": [*WELL, oil(10, furfural_ppm=3)]},
    "paper_in_doubt": {
        "one high furfural": [*WELL, oil(400, furfural_ppm=0.1), oil(10, furfural_ppm=7)],
        "a slip after worn paper": [*WELL, oil(400, furfural_ppm=1.4), oil(10, furfural_ppm=14)],
        "a DP that clean furfural denies": [*WELL, oil(10, furfural_ppm=0.05, paper_dp=95)],
        "a DP that youth denies": [nameplate(commissioned_on=ago(1500)), *WELL, oil(10, paper_dp=95)],
        "ppb, twice": [*WELL, oil(400, furfural_ppm=45), oil(10, furfural_ppm=60)],
    },
    "spent_paper": {
        "measured": [*WELL, oil(10, paper_dp=230)],
        "furfural twice": [*WELL, oil(400, furfural_ppm=5), oil(10, furfural_ppm=6)],
        "and then reclaimed": [
            *[*WELL, oil(900, furfural_ppm=5), oil(500, furfural_ppm=6)],
            *[work(400, "oil_treatment"), oil(10, furfural_ppm=0.3)],
        ],
    },
    "not_worth_repair": {"an arc in worn paper": [*ARCING, oil(99, paper_dp=300)]},
    "bad_bushing": {
        "against its own past": [*WELL, *(reading(d, CAPACITANCE, n) for d, n in ((999, 400), (99, 424), (9, 427)))],
    },
    "failing_bushing": {
        "beside a sound one": [
            *[*WELL, reading(99, LOSS, 1.6, 0.3, "H2"), reading(99, CAPACITANCE, 430, 400, "H2")],
            reading(10, LOSS, 0.3, 0.3, "H1"),
        ],
    },
    "winding_fault": {
        "a ratio, twice": [*WELL, *(reading(d, "turns_ratio", 10.3 + d / 999, 10) for d in (30, 10))],
        "a moved winding": [*WELL, grade(10, "frequency_response", "D")],
    },
    "very_hot_part": {"a glowing clamp": [*WELL, grade(10, "infrared", "E")]},
    "poor_cooling": {"dead fans": [*WELL, seen(10, "Fans", "not_working"), seen(10, "Paint", "good")]},
}  # fmt: skip
EXPECTED = {f"{rule}: {name}": rule for rule, named in STORIES.items() for name in named}


@pytest.fixture(scope="module")
def tables():
    return score(
        {f"{rule}: {name}": rows for rule, named in STORIES.items() for name, rows in named.items()}
    )


def test_each_history_gets_its_rule(tables):
    verdicts = tables["verdict"].merge(tables["finding"], "left", ["transformer_id", "mode"])
    found = verdicts["rule"].fillna(verdicts["verdict_x"]).set_axis(verdicts["transformer_id"])
    assert found.to_dict() == EXPECTED


def test_the_verdict_is_the_gravest_finding_and_every_action_follows_it(tables):
    verdicts, findings = tables["verdict"].set_index("transformer_id"), tables["finding"]
    gravest = findings["verdict"].map(lambda word: Verdict(word).urgency)
    gravest = gravest.groupby(findings["transformer_id"]).max()
    assert verdicts["urgency"][gravest.index].tolist() == gravest.tolist()
    assert tables["transformer_reliability"]["action"].tolist() == verdicts["action"].tolist()
    # The table of docs/methods/verdict.md.
    assert set(zip(verdicts["verdict"], verdicts["action"], strict=True)) == {
        ("no data", "test first"),
        ("routine", "operate normally"),
        ("watch", "watch"),
        ("resample", "test first"),
        ("maintain", "plan outage"),
        ("maintain", "watch"),
        ("investigate", "investigate urgently"),
        ("take out", "plan outage"),
        ("replace", "plan replacement"),
        ("replace", "replace now"),
    }


def test_every_reason_is_whole_in_both_languages(tables):
    for name in ("verdict", "finding", "test_due"):
        for column in ("reason", "reason_pt"):
            assert not tables[name][column].str.contains(r"\bnan\b|None\b(?! is)|[{}]").any()
    reason = tables["verdict"].set_index("transformer_id").loc["wet_oil: water twice"]
    assert reason["reason"].startswith("Water of 45 ppm on 2026-06-20 is poor (limit 30).")
    assert reason["reason_pt"].startswith("Água de 45 ppm em 20/06/2026: ruim (limite 30).")


def test_tests_fall_due_by_their_turn_or_by_a_finding(tables):
    due = tables["test_due"].set_index(["transformer_id", "technique"])["due_on"].astype("str")
    assert due["routine: clean", "dissolved_gas"] == ago(10 - 365)
    assert due["alarming_result: acetylene alone", "dissolved_gas"] == ago(10 - 7)
    assert due["routine: clean", "oil_quality"] == ago(0)
    assert due["routine: a factory test", "turns_ratio"] == ago(200 - 2192)
    assert "tap_changer_gas" in due["routine: normal switching"]
    assert "tap_changer_gas" not in due["routine: clean"]


def test_a_milder_finding_that_is_due_sooner_opens_the_reason(tables):
    scored = tables["transformer_reliability"].set_index("transformer_id")
    both = scored.loc["oxidised_oil: over an alarming sample"]
    assert both["reason"].startswith("First, main tank fault: test again by 2026-07-04. Acetylene")
    assert "Then, oil: reclaim by 2027-06-27. Acidity" in both["reason"]
    assert both["priority"] < scored["priority"]["alarming_result: acetylene alone"]


def test_untested_modes_are_named(tables):
    untested = tables["verdict"].set_index("transformer_id")["untested_modes"]
    assert untested["routine: dark oil"] == (
        "tap_changer bushing winding paper moisture sulphur overload external"
    )
    assert untested["no data: expired"].startswith("main_tank_fault")
