"""Made-up assets, each there for one thing that the report must show."""

from datetime import date

from pipeline.methods.standards.grading.structure import TECHNIQUES

BEFORE, AS_OF = date(2024, 5, 31), date(2024, 6, 30)
TAGGED = "<img src=x onerror=alert(1)></script><b>T/1 %20#&amp;"
STATION = "São <i>João</i>"
OWN_COLUMN = "<b>Owner's</b> region"
SOUND = [f"U{number:02}" for number in range(25)]  # With the rest, more than one file of data

_NAMED = [TAGGED, "ARCING", "WORSENED", "LAPSED", "FADED", "THIN", "UNTESTED", "__proto__"]
_GASES = ("h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm", "co_ppm", "co2_ppm")


def _grade(unit, technique, grade, day="2024-01-10"):
    return {"transformer_id": unit, "graded_at": day, "technique": technique, "grade": grade}


def _gases(unit, time, *amounts):
    return {"transformer_id": unit, "sampled_at": time, **dict(zip(_GASES, amounts, strict=True))}


DATASETS = {
    "transformers": [
        {
            "transformer_id": name,
            "substation": STATION,
            "commissioned_on": 1980 + place,
            "rated_mva": 30,
            OWN_COLUMN: {"U01": TAGGED, "U02": TAGGED, "U03": "South"}.get(name),
            "replacement_cost": 1_000_000 + 10_000 * place,
            "fluid": "natural_ester" if name == "U03" else None,
            "provenance": "synthetic" if name == "ARCING" else "own",
        }
        for place, name in enumerate([*_NAMED, *SOUND])
    ],
    "grades": [
        *(
            _grade(unit, technique, "A")
            for unit in [TAGGED, "WORSENED", *SOUND]
            for technique in TECHNIQUES
        ),
        _grade("WORSENED", "paper_dp", "E", "2024-06-15"),
        _grade("LAPSED", "dissolved_gas", "A", "2022-06-10"),
        # Enough tests, until the gases expire.
        *(_grade("FADED", technique, "A", "2022-06-10") for technique in TECHNIQUES[:11]),
        _grade("THIN", "turns_ratio", "A"),
    ],
    "chromatography": [
        _gases("ARCING", "2024-01-10 10:00", 20, 10, 0, 5, 10, 200, 2000),
        _gases("ARCING", "2024-03-10 10:00", 150, 40, 30, 40, 12, None, 2100),
        # Late in the evening: already the next day in UTC, and for the reader.
        _gases("ARCING", "2024-05-10 23:30", 600, 130, 250, 220, 20, 230, 2200),
        _gases("ARCING", "2024-07-10 10:00", 9999, 130, 250, 220, 20, 230, 2200),  # After AS_OF
        # A monitor: a week long ago and the last three days, with one high reading.
        *(
            _gases("U02", f"2024-{day} {hour:02}:00", 30, 10, 0, 5, 10, 200, 2000)
            for day in ["01-08", "01-09", "01-10", "01-11", "01-12", "06-28", "06-29", "06-30"]
            for hour in range(0, 24, 2)
        ),
        _gases("U02", "2024-01-10 13:00", 45, 10, 0, 5, 10, 200, 2000),
        _gases("U03", "2024-06-01 10:00", 60, 8, 0.3, 6, 210, 120, 1400),
        _gases("U04", "2024-06-01 10:00", 180, 420, 3, 690, 130, 400, 3500),
        *(
            _gases("U05", day, 2000, *ppm, 80, 100, 900) | {"compartment": "tap_changer"}
            for day, ppm in [("2023-06-01", (300, 3000, 400)), ("2024-06-01", (3500, 1500, 12_000))]
        ),
        # The second is in percent.
        _gases("U06", "2024-04-01 10:00", 310, 95, 48, 120, 22, 340, 2600),
        _gases("U06", "2024-06-01 10:00", 0.033, 0.01, 0.005, 0.013, 0.002, 0.035, 0.265),
        _gases("U00", "2024-01-05 10:00", -5, 10, 0, 5, 10, 200, 2000),
        _gases("U01", "2024-01-05 10:00", -70, 10, 0, 5, 10, 200, 2000),
        _gases("<u>NOBODY</u>", "2024-01-05 10:00", 5, 10, 0, 5, 10, 200, 2000),
    ],
    "loading": [
        {
            "transformer_id": "ARCING",
            "measured_at": f"2024-06-{day:02} {hour:02}:00",
            "load_pu": 0.8,
            "ambient_c": 25,
        }
        for day in (1, 2, 10, 11)
        for hour in range(1, 24)
    ],
    "network_components": [
        {"component_id": name, "kind": kind, "substation": STATION, "failure_probability": chance}
        for name, kind, chance in [
            ("BUS", "busbar", None),
            ("ARCING", "transformer", None),
            (TAGGED, "transformer", None),
            ("SPUR", "line", None),  # Not in the registry
            ("Q1", "breaker", 0.2),
            ("Q2", "breaker", 0.001),
        ]
    ],
    "network_links": [
        {"from_id": one, "to_id": other}
        for one, other in [
            ("BUS", "SPUR"),
            ("BUS", "Q1"),
            ("Q1", "ARCING"),
            ("BUS", "Q2"),
            ("Q2", TAGGED),
        ]
    ],
}
