import numpy as np
import pytest

from pipeline.methods.scores.life.tables import TABLES, rank

UNIT = {"transformer_id": "T", "commissioned_on": "2005-01-01", "hv_kv": 138}
SAMPLE = {"transformer_id": "T", "sampled_at": "2025-06-01"}
GASES = ("h2_ppm", "ch4_ppm", "c2h6_ppm", "c2h4_ppm", "c2h2_ppm", "co_ppm", "co2_ppm")
CLEAN_GAS = SAMPLE | dict.fromkeys(GASES, 0.5)
# Table 3.4's scores are 2, 2, 3, 1, 2 and 3: a mean of 32/15, grade C.
WORN_OIL = SAMPLE | {
    "breakdown_kv": 50,
    "interfacial_tension_mn_m": 40,
    "acidity_mg_koh_g": 0.12,
    "power_factor_25c_pct": 0.05,
    "colour": 1.8,
    "water_ppm": 35,
}


def reading(test, value, at="2024-03-01", **more):
    return {"transformer_id": "T", "tested_at": at, "test": test, "value": value} | more


def order(component, at="2024-01-01", kind="corrective", unit="T"):
    return {"transformer_id": unit, "closed_at": at, "kind": kind, "component": component}


def grade(technique, letter, at="2025-01-01"):
    return {"transformer_id": "T", "graded_at": at, "technique": technique, "grade": letter}


def grades_of(result):
    return result.health_factors.dropna(subset="grade").set_index("factor")["grade"].to_dict()


def test_all_22_factors_give_equation_3_4(assessed):
    findings = {"Foundation": "poor", "Gaskets": "good", "Overall": "good", "OLTC": "acceptable"}
    result = assessed(
        transformers=[UNIT | {"has_tap_changer": True}],
        loading=[{"transformer_id": "T", "day": "2025-12-31", "load_months": 4, "load_points": 11}],
        chromatography=[
            CLEAN_GAS | {"h2_ppm": 250, "ch4_ppm": 100},
            SAMPLE | {"compartment": "tap_changer", "c2h2_ppm": 3000, "c2h4_ppm": 600},
        ],
        oil_tests=[WORN_OIL, WORN_OIL | {"compartment": "tap_changer", "water_ppm": 10}],
        electrical_tests=[
            reading("insulation_power_factor", 0.4, point="HV-LV"),
            reading("insulation_power_factor", 1.2, point="HV-G"),
            reading("leakage_reactance", 9.6, reference_value=10),
        ],
        grades=[
            grade("turns_ratio", "A"),
            grade("winding_resistance", "B"),
            grade("insulation_resistance", "C"),
            grade("inspection", "B", at="2025-08-01"),
        ],
        inspections=[
            {"transformer_id": "T", "inspected_at": "2025-02-01", "item": item, "finding": finding}
            for item, finding in findings.items()
        ],
        work_orders=[*[order("bushings")] * 3, order("grounding", at="2019-01-01")],
    )
    all_a = "main_tank cooling conservator grounding gaskets connections oil_leaks oil_level"
    assert grades_of(result) == {
        **dict.fromkeys([*all_a.split(), "turns_ratio", "tap_changer_gas"], "A"),
        **dict.fromkeys(["load_history", "dissolved_gas", "general", "winding_resistance"], "B"),
        **dict.fromkeys(["oil_quality", "power_factor", "bushings", "polarisation"], "C"),
        **{"leakage_reactance": "D", "foundation": "E", "tap_changer_oil": "B", "tap_changer": "C"},
    }
    main = (4 * (10 + 5) + 3 * (10 + 10 + 6 + 8) + 2 * (10 + 8 + 5 + 10) + 1 * 8) / 91
    tap_changer = (4 * 6 + 3 * 3 + 2 * 2) / 11
    unit = result.transformer_life.iloc[0]
    assert unit["health_index"] == pytest.approx(25 * (0.6 * main + 0.4 * tap_changer))
    assert unit[["coverage", "worst_factor", "condition"]].tolist() == [1, "foundation", "good"]
    assert unit["band_low_years"] == 10
    assert unit[["band_high_years", "band_stranded_value"]].isna().all()


@pytest.mark.parametrize(("has_tap_changer", "share", "rows"), [(False, 1, 19), (True, 0.6, 22)])
def test_missing_factors_lower_the_coverage_not_the_index(assessed, has_tap_changer, share, rows):
    result = assessed(
        transformers=[UNIT | {"has_tap_changer": has_tap_changer}],
        chromatography=[CLEAN_GAS],
        oil_tests=[WORN_OIL],
    )
    unit = result.transformer_life.iloc[0]
    assert unit[["health_index", "coverage"]].tolist() == pytest.approx([75, share * 20 / 91])
    assert len(result.health_factors) == rows


def test_no_repairs_and_no_tests_is_not_good_health(assessed):
    result = assessed(
        transformers=[UNIT, UNIT | {"transformer_id": "never mentioned"}],
        work_orders=[order(None, kind="preventive")],
    )
    units = result.transformer_life
    assert units["condition"].tolist() == ["unknown"] * 2
    assert units["coverage"].tolist() == pytest.approx([14 / 91, 0])
    assert units["effective_age_years"][1] > units["age_years"][1]


def test_repairs_that_name_no_part_do_not_clear_every_part(assessed):
    assert grades_of(assessed(transformers=[UNIT], work_orders=[order(None)] * 9)) == {}


def test_a_detection_limit_is_no_amount(assessed):
    sample = CLEAN_GAS | {"c2h2_ppm": 10, "below_detection": "c2h2_ppm"}
    assert grades_of(assessed(transformers=[UNIT], chromatography=[sample]))["dissolved_gas"] == "A"


def test_old_results_expire_and_a_newer_one_wins(assessed):
    result = assessed(
        transformers=[UNIT],
        chromatography=[CLEAN_GAS | {"sampled_at": "2023-06-01"}],
        oil_tests=[WORN_OIL],
        grades=[grade("oil_quality", "A", at="2025-09-01")],
        electrical_tests=[
            reading("insulation_power_factor", 2.5, at="2020-01-01", point="old name"),
            reading("insulation_power_factor", 0.7),
        ],
    )
    assert grades_of(result) == {"oil_quality": "A", "power_factor": "B"}


@pytest.mark.parametrize(
    ("name", "limit", "better"),
    [
        ("colour", 2.5, 2.4),
        ("acidity_mg_koh_g", 0.15, 0.14),
        ("breakdown_kv", 35, 36),
        ("interfacial_tension_mn_m", 30, 31),
    ],
)
def test_the_worst_bands_of_table_3_4_hold_their_limits(name, limit, better):
    assert rank(np.array([better, limit]), TABLES["oil_quality"][name]).tolist() == [2, 3]


def test_a_hydrogen_sensor_can_show_trouble_but_not_good_health(assessed):
    quiet, gassing = (
        assessed(transformers=[UNIT], chromatography=[SAMPLE | {"h2_ppm": ppm}])
        for ppm in (10, 1000)
    )
    assert quiet.transformer_life["condition"][0] == "unknown"
    assert grades_of(gassing) == {"dissolved_gas": "C"}


def test_an_esters_stray_gas_is_no_grade(assessed):
    ester = [UNIT | {"fluid": "natural_ester"}]
    stray = CLEAN_GAS | {"h2_ppm": 300, "c2h6_ppm": 600}
    assert grades_of(assessed(transformers=ester, chromatography=[stray])) == {}


def test_an_ester_is_not_held_to_mineral_oils_limits(assessed):
    result = assessed(transformers=[UNIT | {"fluid": "natural_ester"}], oil_tests=[WORN_OIL])
    assert result.health_factors["source"].ne("oil_tests").all()
