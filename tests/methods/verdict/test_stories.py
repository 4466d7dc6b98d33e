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
    heat,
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
SEALED = nameplate(is_free_breathing=False)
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


def watched(**ppm_by_day):
    """A daily monitor of the last 60 days. Each gas is a function of the days ago."""
    return [
        gas(
            day,
            more={"laboratory": "monitor"},
            **{name: of(day) for name, of in ppm_by_day.items()},
        )
        for day in range(60, -1, -1)
    ]


def peak(level, height):
    """A climb of ten days that ends 21 days ago, and then exactly nothing."""
    return lambda day: 0 if day < 21 else level + day / 99 + height * max(31 - day, 0) / 10


COKED = [*WELL, *SWITCHED, switch(60, COKING, 2), switch(40, COKING, 3)]
RESISTANCES = [
    (d, f"H{n}", 500 + n + d / 99 + bad * (n == 2))
    for d, bad in ((400, 60), (380, 61), (9, 0))
    for n in (1, 2, 3)
]

# The leading finding's rule, or the verdict where there is none.
STORIES = {
    "routine": {
        "clean": WELL,
        "one clean sample": [gas(10)],
        "the same clean figures each year": [copy(day, gas(0)) for day in (1100, 740, 10)],
        "a typo, cleared": [*PAST, gas(30, c2h2=250), gas(10)],
        "a coherent scare, cleared": [*PAST, gas(30, ARC), gas(10)],
        "repaired, and clean a year on": [*ARCED, work(501, "corrective"), work(500, "oil_treatment"), gas(100)],
        "degassed, and clean twice since": [*ARCED, work(500, "oil_treatment"), gas(300), gas(100)],
        "a grade and no sample": [grade(10, "dissolved_gas", "A")],
        "a bad grade, and clean twice since": [grade(400, "dissolved_gas", "E"), gas(300), gas(10)],
        "a cool survey after a hot one": [*WELL, grade(90, "infrared", "E"), grade(10, "infrared", "A")],
        "a fault from before a rewind long ago": [
            *[*WELL, grade(5200, "excitation_current", "E")],
            *[work(5100, "corrective", "main_tank"), work(5099, "oil_treatment")],
        ],
        "a bushing changed and retested on one day": [
            *[*WELL, reading(10, LOSS, 1.6, 0.3), reading(10, CAPACITANCE, 440, 400)],
            *[work(10, "corrective", "bushings")],
            *(reading(10, test, n, n, tested_at=f"{ago(10)} 15:00") for test, n in ((LOSS, 0.3), (CAPACITANCE, 380))),
        ],
        "a new set of bushings under the old nameplate": [
            *WELL,
            *(reading(d, CAPACITANCE, pf + n, 170 + n, f"H{n}") for n in (1, 2, 3) for d, pf in ((999, 170), (400, 141), (9, 141.3))),
        ],
        "a ratio that is exact again": [
            *WELL, *(reading(d, "turns_ratio", n, 10) for d, n in ((999, 10), (30, 10.3), (10, 10))),
        ],
        "a hot week, and a cool one": [*WELL, *(heat(d, top_oil_c=120 if d > 8 else 70) for d in range(16))],
        "air in one bottle": [SEALED, *(gas(d, more={"o2_ppm": n}) for d, n in ((400, 900), (30, 24000), (9, 990)))],
        "air in a tank that breathes": [gas(d, more={"o2_ppm": n}) for d, n in ((400, 900), (30, 24000), (9, 25000))],
        "dry paper under hot oil": [*WELL, oil(10, water_ppm=24, oil_temperature_c=85)],
        "a quiet monitor": monitor(400, step=2),
        "a monitor's spike": monitor(90, spike_on=0),
        "a monitor that was taken away": [
            *(copy(day + 500, row) for day, row in enumerate(monitor(60, ARC, 30)[::-1])),
            gas(200),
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
        "a nameplate that fits no phase": [
            *WELL, *(reading(d, CAPACITANCE, 400 + n + d / 999, 460, f"H{n}") for n in (1, 2, 3) for d in (900, 9)),
        ],
        "a resistance that the tap changer's overhaul mended": [
            *[*WELL, work(300, "corrective", "tap_changer")],
            *(reading(d, "winding_resistance", ohm, None, point) for d, point, ohm in RESISTANCES),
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
        "a predecessor's last sample": [nameplate(commissioned_on=ago(20)), gas(30, ARC)],
        "only oil": [oil(10, water_ppm=8)],
    },
    "much_old_gas": {
        "acetylene under creeping hydrogen": [gas(d, c2h2=124 + d / 999, h2=n) for d, n in ((740, 80), (380, 150), (10, 260))],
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
    },
    "proving": {
        "repaired, and clean since": [*ARCING, *REPAIR, gas(5, c2h2=0.5)],
        "seeping back after a repair": [*ARCING, *REPAIR, gas(20, c2h2=4), gas(5, c2h2=14)],
        "degassed, and clean at once and once more": [*ARCED, work(500, "oil_treatment"), gas(499), gas(100)],
        "a bushing changed under a preventive order": [
            *[*WELL, reading(99, LOSS, 1.6, 0.3), reading(60, LOSS, 1.7, 0.3)],
            *[work(30, "preventive", "bushings"), reading(29, LOSS, 0.31, 0.3)],
        ],
        "degassed, and clean once": [*ARCED, work(500, "oil_treatment"), gas(100)],
    },
    "overruled": {"by an engineer": [*ARCING, grade(5, "dissolved_gas", "A")]},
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
        "an arc under an alert": [*PAST, gas(10, ARC), doubted("chromatography", 10, "h2_ppm c2h2_ppm c2h4_ppm")],
        "an arc with no date": [*WELL, gas(20634, ARC), doubted("chromatography", 20634, None)],
        "a doubted second, then one clean": [*ARCING, doubted("chromatography", 40, "h2_ppm ch4_ppm c2h2_ppm c2h4_ppm"), gas(10)],
        "the arc's own figures, after its repair": [*ARCING, *REPAIR, copy(5, gas(60, ARC))],
        "an old scare under a new date": [*PAST, gas(99, ARC), gas(60), copy(10, gas(99, ARC))],
        "furfural in ppb, twice": [*WELL, oil(400, furfural_ppm=45), oil(10, furfural_ppm=60)],
        "a grounded core, once": [*WELL, reading(10, "insulation_resistance", 0.02, point="core-ground")],
        "a bushing against its sisters": [*WELL, *(reading(10, LOSS, pct, None, f"H{n}") for n, pct in ((1, 0.3), (2, 0.95), (3, 0.31)))],
        "one hot day": [*WELL, heat(2, top_oil_c=70), heat(1, top_oil_c=112)],
        "one very weak sample": [*WELL, oil(10, breakdown_kv=15)],
        "one capacitance": [*WELL, reading(10, CAPACITANCE, 460, 400)],
        "one ratio": [*WELL, reading(10, "turns_ratio", 10.3, 10.0)],
    },
    "grave_gas": {
        "a sudden arc": [*PAST, gas(10, ARC)],
        "an arc through paper": [gas(380, co=80), gas(10, ARC, 9, co=950)],
        "an arc, re-sent rounded": [*PAST, gas(20, h2=120.4, ch4=30.2, c2h2=28.4, c2h4=35.3, co2=2500), gas(10, h2=120, ch4=30, c2h2=28, c2h4=35, co2=2500)],
        "an arc, re-sent with CO corrected": [*PAST, gas(20, ARC, co=301), gas(13, ARC, co=310)],
        "an arc whose CO2 is in doubt": [*PAST, gas(10, ARC), doubted("chromatography", 10, "co2_ppm")],
        "an arc a year after a typo": [gas(900), gas(400, c2h2=250), gas(380), gas(10, ARC)],
        "acetylene in what looks like low heat": [*PAST, gas(10, h2=80, ch4=900, c2h6=1700, c2h4=60, c2h2=6)],
        "an arc, and its copy": [*PAST, gas(20, ARC), copy(10, gas(20, ARC))],
        "an arc, and its copy a year on": [gas(740), gas(380, ARC), copy(10, gas(380, ARC))],
        "an arc, then a clean hydrogen sensor": [
            *[*PAST, gas(20, ARC), ("chromatography", {"sampled_at": ago(3), "h2_ppm": 420})],
        ],
        "an arc that the monitor misses": [*monitor(90), gas(20, ARC)],
        "old gas that wakes": [gas(740, HOT), gas(380, HOT), gas(10, HOT, 2.5)],
        "back after a repair": [*ARCING, *REPAIR, gas(5, ARC, 0.9)],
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
        "then the monitor dies": watched(h2=peak(12, 990), ch4=peak(8, 240), c2h2=peak(0, 200), c2h4=peak(6, 240), c2h6=peak(6, 30)),
        "creeping back after degassing": [gas(700), gas(200, ARC), gas(180, ARC, 2), work(150, "oil_treatment"), gas(149), gas(30, c2h2=9, h2=60)],
        "in worn paper": [*ARCING, oil(99, paper_dp=300)],
        "then clean on two days running": [*ARCING, gas(11), gas(10)],
        "then a lower reading within the noise of its past": [gas(380, c2h2=100), gas(60, ARC, 2), gas(40, ARC, 3), gas(9, ARC)],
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
    "monitor_denied": {
        "by a clean sample": [*watched(c2h2=lambda day: 30 - day / 2, h2=lambda day: 200 - 3 * day), gas(5)],
    },
    "runaway_heat": {"ethylene in thousands": [*PAST, gas(30, HOT, 2), gas(10, HOT, 5)]},
    "disputed": {
        "one bad bottle, then a good one": [*WELL, oil(10, water_ppm=60, breakdown_kv=18), oil(7, water_ppm=9, breakdown_kv=68)],
        "clean long after an arc, with no work": [*ARCED, gas(10)],
        "wet twice, then dry": [*WELL, oil(400, **WET), oil(200, **WET), oil(10, water_ppm=8, breakdown_kv=70)],
    },
    "lapsed": {
        "hot when the readings stopped": [*WELL, heat(701, top_oil_c=125), heat(700, top_oil_c=126)],
        "acetylene no longer reported": [gas(1400), gas(1000, c2h2=60), gas(10, c2h2=None, ch4=30)],
        "an arc never sampled again": [gas(1400), gas(1000, ARC), gas(980, ARC, 2)],
    },
    "unproven_repair": {
        "repaired, and not sampled": [*ARCING, *REPAIR],
        "a hot joint, repaired": [*WELL, grade(60, "infrared", "E"), work(50, "corrective", "connections")],
        "dried, and not sampled": [*WELL, oil(200, **WET), work(100, "oil_treatment")],
    },
    "doubted": {
        "only a sample in percent": [gas(10, **{name: ppm / 1e4 for name, ppm in CLEAN.items()})],
        "zeros for blanks": [gas(10, **dict.fromkeys(CLEAN, 0))],
        "water under an alert": [*WELL, oil(10, water_ppm=0.01), doubted("oil_tests", 10, "water_ppm")],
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
    "coked_tap_changer": {
        "with only its oil changed": [*COKED, work(30, "oil_treatment", "tap_changer"), switch(29), switch(28, h2=1900)],
        "twice": [*WELL, *SWITCHED, switch(40, COKING), switch(9, COKING, 2)]},
    "hot_tap_changer": {
        "coked, with no past": [*WELL, switch(60, c2h2=200, c2h4=700), switch(9, c2h2=200, c2h4=950)],
        "beginning to coke": [*WELL, *SWITCHED, switch(99, COKING, 0.3), switch(9, COKING, 0.4)],
    },
    "failing_vacuum": {
        "a vacuum type that arcs": [
            *[*WELL, nameplate(tap_changer_type="vacuum")],
            *(switch(d, h2=n, ch4=5, c2h2=n, c2h4=n / 5) for d, n in ((400, 1), (99, 60), (9, 150))),
        ],
    },
    "hot_by_design": {
        "an unknown type": [*WELL, *(switch(d, c2h4=n) for d, n in ((99, 1500), (9, 1550)))],
    },
    "poor_tap_oil": {"wet": [*WELL, oil(10, compartment="tap_changer", water_ppm=60, breakdown_kv=20)]},
    "odd_result": {
        "one wet sample": [*WELL, oil(10, water_ppm=45, breakdown_kv=62)],
        "one wet sample, and its copy": [*WELL, oil(20, water_ppm=45), oil(10, water_ppm=45)],
        "cold oil near saturation": [*WELL, oil(10, water_ppm=19, oil_temperature_c=5)],
        "one phase on one tap": [
            *WELL,
            *(
                reading(10, "winding_resistance", 500 + tap + 22 * (n == 2 and tap == 9), None, f"H{n}", tap=str(tap))
                for n in (1, 2, 3) for tap in range(1, 18)
            ),
        ],
        "a bushing that drifts": [*WELL, *(reading(d, LOSS, n, 0.3) for d, n in ((1500, 0.3), (800, 0.38), (9, 0.5)))],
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
        "dry, with particles": [*WELL, *(oil(d, water_ppm=8, breakdown_kv=kv) for d, kv in ((200, 31), (10, 30)))],
    },
    "wet_insulation": {
        "with a high power factor": [
            *[*WELL, oil(10, **WET)],
            *(reading(d, "insulation_power_factor", 2 + d / 999) for d in (400, 10)),
        ],
    },
    "marginal": {
        "dry oil in a frost": [*WELL, oil(10, water_ppm=11, oil_temperature_c=-8)],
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
    },
    "spent_paper": {
        "measured": [*WELL, oil(10, paper_dp=230)],
        "furfural twice": [*WELL, oil(400, furfural_ppm=5), oil(10, furfural_ppm=6)],
        "and then reclaimed": [
            *[*WELL, oil(900, furfural_ppm=5), oil(500, furfural_ppm=6)],
            *[work(400, "oil_treatment"), oil(10, furfural_ppm=0.3)],
        ],
    },
    "damaged_bushing": {
        "beside an alarming test": [*WELL, seen(30, "Bushing porcelain", "poor"), reading(3, LOSS, 2.5, 0.3, "H2")],
    },
    "bad_bushing": {
        "a negative power factor": [*WELL, *(reading(d, LOSS, n) for d, n in ((999, 0.31), (99, -0.6), (9, -0.9)))],
        "against its own past": [*WELL, *(reading(d, CAPACITANCE, n) for d, n in ((999, 400), (99, 424), (9, 427)))],
    },
    "failing_bushing": {
        "years after work on the bushings": [
            *[*WELL, work(1200, "corrective", "bushings")],
            *(reading(d, CAPACITANCE, n, 400) for d, n in ((1500, 401), (30, 455), (9, 456))),
        ],
        "beside a sound one": [
            *[*WELL, reading(99, LOSS, 1.6, 0.3, "H2"), reading(99, CAPACITANCE, 430, 400, "H2")],
            reading(10, LOSS, 0.3, 0.3, "H1"),
        ],
    },
    "winding_fault": {
        "a ratio, twice": [*WELL, *(reading(d, "turns_ratio", 10.3 + d / 999, 10) for d in (30, 10))],
        "a moved winding": [*WELL, grade(10, "frequency_response", "D")],
    },
    "shorted_turns": {
        "ratio and excitation": [
            *[*WELL, reading(10, "turns_ratio", 10.3, 10)],
            *(reading(10, "excitation_current", ma, None, f"H{n}") for n, ma in ((1, 20), (2, 14), (3, 90))),
        ],
    },
    "grounded_core": {
        "twice": [*WELL, *(reading(d, "insulation_resistance", n, point="Core") for d, n in ((40, 3), (9, 2)))],
    },
    "overheating": {"since this morning": [*WELL, heat(0, top_oil_c=138)], "top oil": [*WELL, heat(2, top_oil_c=125), heat(1, top_oil_c=126)]},
    "running_hot": {"by the load": [*WELL, heat(2, hot_spot_c=145), heat(1, hot_spot_c=150)]},
    "running_warm": {"top oil": [*WELL, heat(1, top_oil_c=99)]},
    "impossible_reading": {"a hot spot of 900": [*WELL, heat(2, hot_spot_c=900), heat(1, hot_spot_c=950)]},
    "air_leak": {"twice": [SEALED, *(gas(d, more={"o2_ppm": n}) for d, n in ((400, 900), (30, 24000), (9, 25000)))]},
    "losing_oil": {"both": [*WELL, seen(1, "Oil leaks", "severe"), seen(1, "Oil level", "inadequate")]},
    "low_oil": {"alone": [*WELL, seen(1, "Oil level", "inadequate")]},
    "pressing_defect": {"a dead gas relay, whatever the grade": [*WELL, seen(9, "Buchholz relay", "not_working"), grade(1, "inspection", "B")]},
    "failed_cooling": {"when hot": [*WELL, seen(1, "Fans", "not_working"), heat(1, top_oil_c=103)]},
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
        ("take out", "replace now"),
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
    assert "Then, oil: reclaim by 2027-06-27. Interfacial" in both["reason"]
    assert both["priority"] < scored["priority"]["alarming_result: acetylene alone"]


def test_a_sooner_finding_of_the_same_mode_sets_the_deadline_and_its_test(tables):
    name = "damaged_bushing: beside an alarming test"
    verdict = tables["verdict"].set_index("transformer_id").loc[name]
    assert (verdict["verdict"], str(verdict["due_on"].date())) == ("maintain", ago(3 - 7))
    assert verdict["reason"].startswith("First, test again by 2026-07-04. Bushing H2")
    due = tables["test_due"].set_index(["transformer_id", "technique"])["due_on"]
    assert due[name, "bushing_tests"] == verdict["due_on"]


def test_untested_modes_are_named(tables):
    untested = tables["verdict"].set_index("transformer_id")["untested_modes"]
    assert untested["routine: dark oil"] == (
        "tap_changer bushing winding paper moisture sulphur overload external"
    )
    assert untested["no data: expired"].startswith("main_tank_fault")


@pytest.mark.parametrize(
    ("story", "said", "unsaid"),
    [
        ("much_old_gas: acetylene under creeping hydrogen", "Acetylene was 124 ppm", None),
        ("grave_gas: acetylene in what looks like low heat", "New acetylene takes a discharge", "300"),
        ("odd_result: one phase on one tap", "winding resistance at H2, tap 9 was 4.32% off", None),
        ("odd_result: a bushing that drifts", "risen in each of its last 3 tests, from 0.3", None),
        ("overruled: by an engineer", "Grade A was given for dissolved gas on 2026-06-25", "no fault"),
        ("routine: a grade and no sample", "Grade A was given", "The gas of"),
        ("winding_fault: a moved winding", "Also test: turns ratio", "and frequency response"),
        ("carbon_oxides: a first sample rich in CO", "Also test: paper DP", None),
        ("failed_cooling: when hot", "The top oil read 103 °C", None),
        ("impossible_reading: a hot spot of 900", "would be over 250 °C", "950"),
        ("grave_gas: an arc, and its copy", "repeats the figures of 2026-06-10", "agrees"),
        ("monitor_denied: by a clean sample", "A laboratory found 0 ppm on 2026-06-25", None),
        ("spent_paper: and then reclaimed", "only a measured DP clears", None),
        ("shorted_turns: ratio and excitation", "out of balance", "Another result"),
        ("arcing: in worn paper", "Also, paper: replace by", None),
    ],
)  # fmt: skip
def test_a_reason_gives_what_an_engineer_needs(tables, story, said, unsaid):
    reason = tables["verdict"].set_index("transformer_id")["reason"][story]
    assert said in reason and not (unsaid and unsaid in reason)


def test_an_arc_in_worn_paper_is_as_urgent_as_any_and_is_planned_as_a_replacement():
    found = score({"worn": STORIES["arcing"]["in worn paper"]}, ("verdict", "life"))
    [verdict] = found["verdict"].to_dict("records")
    assert (verdict["verdict"], verdict["remedy"]) == ("take out", "replace")
    assert found["transformer_life"]["due_year"].tolist() == [2026]
