"""From raw records to grades. Each expected grade is worked out from the dissertation's tables."""

from datetime import date
from functools import cache

import pandas as pd
import pytest

from pipeline.methods.standards.grading.evidence import grade_fleet
from pipeline.methods.standards.grading.settings import ConditionSettings
from tests.support import frame

NAMEPLATE = {
    "transformer_id": "T",
    "commissioned_on": "2000-01-01",
    "hv_kv": 138,
    "thermal_class": 55,
    "hv_connection": "star",
}
TIMES = {
    "chromatography": "sampled_at",
    "oil_tests": "sampled_at",
    "electrical_tests": "tested_at",
    "inspections": "inspected_at",
    "grades": "graded_at",
}
NO_RECORDS = {name: frame(name) for name in TIMES}


@cache
def registry(**nameplate):
    return frame("transformers", [NAMEPLATE | nameplate])


def result(technique, nameplate=None, as_of="2024-12-31", timezone="UTC", **datasets):
    """One technique's row. A record is of 1 June 2024 unless its `on` says otherwise."""
    records = {
        name: [{"transformer_id": "T", TIMES[name]: r.get("on", "2024-06-01"), **r} for r in rows]
        for name, rows in datasets.items()
    }
    frames = {name: frame(name, rows) for name, rows in records.items()}
    frames["transformers"] = registry(**nameplate or {})
    evidence = grade_fleet(
        (NO_RECORDS | frames).__getitem__, date.fromisoformat(as_of), timezone, ConditionSettings()
    )
    return evidence.fillna({"grade": "-"}).set_index("technique").loc[technique]


def measured(test, values, **shared):
    return [{"test": test, "point": p, "value": v, **shared} for p, v in values.items()]


def test_a_reason_gives_the_value_the_limit_and_the_date():
    row = result("dissolved_gas", chromatography=[{"h2_ppm": 20, "c2h2_ppm": 12}])
    assert (row.status, row.grade) == ("current", "C")
    assert row.observed_at == pd.Timestamp("2024-06-01", tz="UTC")
    assert "acetylene was 12 ppm on 2024-06-01, over B's limit of 9 ppm" in row.reason


def test_total_combustible_gas_leaves_out_carbon_dioxide():
    at_a = {"h2_ppm": 100, "ch4_ppm": 120, "co_ppm": 350, "co2_ppm": 2500}
    assert result("dissolved_gas", chromatography=[at_a]).grade == "A"
    at_c = {"h2_ppm": 1800, "ch4_ppm": 1000, "co_ppm": 1400, "c2h4_ppm": 200, "c2h6_ppm": 150}
    assert result("dissolved_gas", chromatography=[at_c | {"co2_ppm": 9000}]).grade == "C"


def test_a_detection_limit_and_a_tap_changer_raise_no_alarm():
    samples = [
        {"h2_ppm": 5, "c2h2_ppm": 5, "below_detection": "c2h2_ppm"},
        {"c2h2_ppm": 900, "compartment": "tap_changer", "on": "2024-07-01"},
    ]
    assert result("dissolved_gas", chromatography=samples).grade == "A"


def test_a_later_partial_sample_hides_nothing_but_a_full_one_replaces():
    samples = [{"h2_ppm": 50, "c2h2_ppm": 200}, {"h2_ppm": 50, "on": "2024-11-01"}]
    assert result("dissolved_gas", chromatography=samples).grade == "E"
    samples[1]["c2h2_ppm"] = 0
    assert result("dissolved_gas", chromatography=samples).grade == "A"


def test_a_monitor_spike_is_no_grade():
    times = pd.date_range("2024-06-01", periods=40, freq="6h")
    samples = [{"on": at, "h2_ppm": 10, "c2h2_ppm": 0} for at in times]
    samples[-1]["c2h2_ppm"] = 15
    assert result("dissolved_gas", chromatography=samples).grade == "A"


def test_a_partial_gas_sample_says_what_it_lacks():
    old = {"on": "2015-01-01", "c2h2_ppm": 0}
    row = result("dissolved_gas", chromatography=[old, {"h2_ppm": 10, "ch4_ppm": 5}])
    assert row.grade == "A"
    assert row.reason.endswith("Not measured: acetylene, ethylene, ethane.")
    assert result("dissolved_gas", chromatography=[{"co2_ppm": 500}]).status == "missing"
    assert result("dissolved_gas", chromatography=[{"co_ppm": 1000}]).grade == "C"


def test_other_fluids_are_not_held_to_mineral_oil_in_silence():
    ester = {"fluid": "natural_ester"}
    for technique, records in (
        ("oil_quality", {"oil_tests": [{"water_ppm": 150}]}),
        ("dissolved_gas", {"chromatography": [{"c2h6_ppm": 500, "c2h2_ppm": 0}]}),
    ):
        row = result(technique, ester, **records)
        assert (row.status, row.grade) == ("missing", "-")
        assert "mineral oil" in row.reason
    arcing = result("dissolved_gas", ester, chromatography=[{"c2h2_ppm": 200}])
    assert arcing.grade == "E"
    assert "mineral oil" in arcing.reason


def test_oil_is_a_weighted_mean_by_voltage():
    # Water is C at 138 kV, and the mean (2 + 2 + 8 * 0.6) / 12 = 0.73.
    sample = {"water_ppm": 20, "colour": 1, "acidity_mg_koh_g": 0.01}
    assert result("oil_quality", oil_tests=[sample]).grade == "B"
    sample["water_ppm"] = 15
    assert result("oil_quality", {"hv_kv": 34.5}, oil_tests=[sample]).grade == "A"
    unknown = result("oil_quality", {"hv_kv": None}, oil_tests=[sample])
    assert unknown.grade == "B"
    assert "strictest column" in unknown.reason


@pytest.mark.parametrize(
    ("technique", "sample", "grade"),
    [
        ("paper_dp", {"furfural_ppm": 1}, "D"),  # 1.51 / 0.0035 = 431
        ("paper_dp", {"furfural_ppm": 1, "paper_dp": 950}, "A"),
        ("paper_dp", {"furfural_ppm": 0}, "-"),
        ("paper_dp", {"furfural_ppm": 0.01, "below_detection": "furfural_ppm"}, "A"),
        ("paper_dp", {"furfural_ppm": 1, "below_detection": "furfural_ppm"}, "-"),
        ("particles", {"iso4406_code": "15/12"}, "B"),
        ("particles", {"iso4406_code": "21/15/14"}, "D"),
        ("particles", {"iso4406_code": "clean"}, "-"),
        ("dbds", {"dbds_ppm": 160}, "E"),
        ("oil_quality", {"power_factor_25c_pct": 0.01}, "-"),
    ],
)
def test_oil_samples(technique, sample, grade):
    assert result(technique, oil_tests=[sample]).grade == grade


def test_later_furfural_cannot_mend_measured_paper():
    samples = [{"paper_dp": 250}, {"furfural_ppm": 0.01, "on": "2024-09-01"}]
    assert result("paper_dp", oil_tests=samples).grade == "E"


@pytest.mark.parametrize(
    ("currents", "connection", "grade"),
    [
        ({"H1": 100, "H2": 70, "H3": 100}, "star", "A"),
        ({"A": 100, "B": 70, "C": 100}, "delta", "B"),
        ({"U": 100, "V": 30, "W": 100}, "star", "C"),
        ({"H1-H0": 100, "H2-H0": 70, "H3-H0": 120}, "star", "D"),
        ({"R": 70, "S": 100, "T": 70}, "star", "E"),
        ({"H1-H2": 100, "H2-H3": 100, "H3-H1": 50}, "delta", "A"),
        ({"H1": 100, "H2": 70}, "star", "-"),
        ({"H1": 100, "H2": 0, "H3": 100}, "star", "-"),
    ],
)
def test_excitation_current(currents, connection, grade):
    tests = measured("excitation_current", currents)
    row = result("excitation_current", {"hv_connection": connection}, electrical_tests=tests)
    assert row.grade == grade


def test_power_factor_goes_by_age_at_the_test():
    for day, grade in (("2005-01-01", "B"), ("2005-01-02", "A")):
        tests = measured("insulation_power_factor", {"CHL": 0.55}, on=day)
        row = result("insulation_power_factor", as_of="2012-01-01", electrical_tests=tests)
        assert row.grade == grade


@pytest.mark.parametrize(
    ("point", "celsius", "grade", "words"),
    [
        ("HV-ground", 40, "A", "8000 MΩ"),
        ("HV-LV", 40, "B", "between windings"),
        ("HV-ground", None, "D", "No temperature"),
        ("somewhere", 40, "B", "stricter table"),
        ("core-ground", 20, "-", "core"),
    ],
)
def test_insulation_resistance_at_20_degrees(point, celsius, grade, words):
    tests = measured("insulation_resistance", {point: 2000}, temperature_c=celsius)
    row = result("insulation_resistance", electrical_tests=tests)
    assert row.grade == grade
    assert words in row.reason


def test_bushings_that_are_not_capacitive_take_insulation_resistance():
    tests = measured("polarisation_index", {"HV-LV": 1.3})
    plain = {"has_capacitive_bushings": False}
    assert result("bushing_tests", plain, electrical_tests=tests).grade == "C"
    assert result("bushing_tests", electrical_tests=tests).status == "missing"


def test_turns_ratio_takes_the_worst_error_and_needs_the_nameplate():
    for value, grade in ((10.02, "A"), (9.95, "B"), (9.89, "E")):
        tests = measured("turns_ratio", {"H1": 10, "H2": value}, reference_value=10)
        assert result("turns_ratio", electrical_tests=tests).grade == grade
    row = result("turns_ratio", electrical_tests=measured("turns_ratio", {"H1": 10}))
    assert row.status == "missing"
    assert "reference_value" in row.reason


def ratios(*values, winding="X", **shared):
    points = (f"H{a}-H{b}/{winding}{a}-{winding}0" for a, b in ("12", "23", "31"))
    return measured("turns_ratio", dict(zip(points, values, strict=False)), **shared)


@pytest.mark.parametrize(
    ("tests", "grade"),
    [
        (ratios(10, 10.01, 10), "A"),
        (ratios(10, 9.94, 10), "C"),
        (ratios(10, 9.89), "E"),
        (
            ratios(10, 10, 10, tap="1")
            + ratios(9, 9, 9, tap="9")
            + ratios(30, 30, 30, winding="Y"),
            "A",
        ),
        (ratios(10, 10, 10, tap="1", on="2020-06-01") + ratios(9.92, 9.92, 9.92, tap="1"), "D"),
        (ratios(10, on="2020-06-01") + ratios(9.94, on="2022-06-01") + ratios(9.88), "E"),
        # The tap was moved, and not written down.
        (ratios(10, 10, 10, on="2020-06-01") + ratios(9.75, 9.75, 9.75), "A"),
        # The first test was of the fault, and the second of its repair.
        (ratios(10, 9.7, 10, tap="1", on="2020-06-01") + ratios(10, 10, 10, tap="1"), "A"),
    ],
)
def test_turns_ratio_with_no_nameplate_goes_by_its_sisters_and_its_past(tests, grade):
    for ordered in (tests, tests[::-1]):
        assert result("turns_ratio", electrical_tests=ordered).grade == grade


def test_winding_resistance_compares_the_phases_of_one_winding_and_tap():
    tests = [
        *measured("winding_resistance", {"H1-H2": 900, "H2-H3": 901, "H3-H1": 902}, tap="1"),
        *measured("winding_resistance", {"H1-H2": 700, "H2-H3": 701, "H3-H1": 702}, tap="9"),
        *measured("winding_resistance", {"X1-X0": 20, "X2-X0": 20, "X3-X0": 20.1}),
    ]
    assert result("winding_resistance", electrical_tests=tests).grade == "A"
    tests[0]["value"] = 990
    assert result("winding_resistance", electrical_tests=tests).grade == "E"


def test_winding_resistance_picks_its_column_when_hot():
    # 45 mΩ at 20 °C is 54.7 at 75 °C, where 4% is D; measured at 75 °C, it stays under 50.
    for celsius, grade in ((20, "D"), (75, "B")):
        phases = {"X1": 45, "X2": 45, "X3": 46.8}
        tests = measured("winding_resistance", phases, temperature_c=celsius)
        row = result("winding_resistance", electrical_tests=tests)
        assert row.grade == grade


def test_unknown_points_are_not_compared():
    tests = measured("winding_resistance", {"one": 900, "two": 20, "three": 20})
    row = result("winding_resistance", electrical_tests=tests)
    assert row.status == "missing"
    assert "names no phase" in row.reason


def test_each_bushing_keeps_its_own_newest_test_and_age():
    tests = measured("bushing_power_factor", {"H1": 0.3, "H2": 3.5})
    tests += measured("bushing_power_factor", {"H1": 0.3}, on="2024-09-01")
    assert result("bushing_tests", electrical_tests=tests).grade == "E"
    tests += measured("bushing_power_factor", {"Bucha H2": 0.3}, on="2024-10-01")
    assert result("bushing_tests", electrical_tests=tests).grade == "A"
    tests += measured(
        "bushing_resistance_conductor_ground", {"H3": 9000}, bushing_installed_on="2020-01-01"
    )
    assert result("bushing_tests", electrical_tests=tests).grade == "C"


def test_bushing_cts_take_their_worst_test():
    tests = measured("ct_ratio", {"H1": 120.8}, reference_value=120)
    tests += measured("ct_insulation_resistance", {"H1-ground": 9000}, temperature_c=20)
    tests += measured("ct_winding_resistance", {"H1 X1-X2": 300, "H2 X1-X2": 301, "H3 X1-X2": 300})
    assert result("bushing_cts", electrical_tests=tests).grade == "C"


def test_inspections_are_weighted_by_finding_and_split_by_component():
    findings = {
        "Paint": "good",
        "Fans": "acceptable",
        "Pumps": "not_applicable",
        "Limpeza das buchas": "poor",
    }
    inspections = [{"item": item, "finding": finding} for item, finding in findings.items()]
    # (1 + 3 * 0.65) / 4 = 0.74
    assert result("inspection", inspections=inspections).grade == "B"
    assert result("bushing_inspection", inspections=inspections).grade == "E"
    inspections.append({"item": "limpeza das  buchas", "finding": "good", "on": "2024-07-01"})
    assert result("bushing_inspection", inspections=inspections).grade == "A"


@pytest.mark.parametrize(
    ("day", "given", "grade"),
    [
        ("2024-05-01", "E", "C"),
        ("2024-07-01", "A", "A"),
        ("2024-06-01", "A", "C"),
        ("2024-06-01", "D", "D"),
    ],
)
def test_the_newest_result_wins_and_a_tie_goes_to_the_worse(day, given, grade):
    grades = [{"technique": "dbds", "grade": given, "on": day}]
    assert result("dbds", oil_tests=[{"dbds_ppm": 30}], grades=grades).grade == grade


@pytest.mark.parametrize(
    ("technique", "years"),
    [("dissolved_gas", 2), ("oil_quality", 3), ("inspection", 3), ("turns_ratio", 8), ("dbds", 10)],
)
def test_evidence_expires_the_day_after_its_anniversary(technique, years):
    # In São Paulo this instant is still 1 June.
    given = {"grades": [{"technique": technique, "grade": "D", "on": "2010-06-02 01:00"}]}
    zone = "America/Sao_Paulo"
    assert result(technique, None, f"{2010 + years}-06-01", zone, **given).grade == "D"
    late = result(technique, None, f"{2010 + years}-06-02", zone, **given)
    assert (late.status, late.grade, late.last_grade) == ("expired", "-", "D")
