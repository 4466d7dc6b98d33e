"""Every grading table at its borders, with the limits typed anew from the dissertation."""

import numpy as np
import pytest

from pipeline.methods.standards.grading.limits import load_limits
from pipeline.methods.standards.grading.weights import load_weights

YOUNG, MIDDLE, OLD = (0, 5), (5.01, 10), (10.01, 70)
FIRST, SECOND, THIRD = (0, 10), (10.01, 20), (20.01, 70)
HIGH_KV, MIDDLE_KV, LOW_KV = (138, 500), (34.6, 137.9), (13.8, 34.5)
ANY = (np.nan,)
TO_GROUND = {
    FIRST: (24100, 11612, 8738, 3100),
    SECOND: (11596, 7135, 5008, 1916),
    THIRD: (7640, 3890, 2870, 1184),
}
TABLES = {
    "excitation_centre": {("delta",): (60, 85, 90, 95), ("star",): (80, 85, 90, 95)},
    "excitation_outer": {ANY: (103.1, 111.1, 117.6, 142.9)},
    "insulation_power_factor": {
        YOUNG: (0.5, 0.7, 1, 2),
        MIDDLE: (0.56, 0.85, 1.25, 2.5),
        OLD: (0.62, 1, 1.5, 3),
    },
    "resistance_between_windings": {
        FIRST: (41743, 20112, 15135, 5369),
        SECOND: (20085, 12359, 8674, 3318),
        THIRD: (13233, 6738, 4972, 2051),
    },
    "resistance_to_ground": TO_GROUND,
    "polarisation_index": {
        YOUNG: (3.07, 2.333, 1.72, 1.294),
        MIDDLE: (2.045, 1.667, 1.4, 1.201),
        OLD: (1.85, 1.5, 1.286, 1.151),
    },
    "absorption_index": {
        YOUNG: (1.6, 1.35, 1.25, 1.1),
        MIDDLE: (1.52, 1.283, 1.188, 1.045),
        OLD: (1.44, 1.215, 1.125, 1),
    },
    "ratio_error": {ANY: (0.2, 0.5, 0.75, 1)},
    "winding_resistance_error": {
        (50.01, 9000): (0.99, 1.91, 3.23, 5.41),
        (1, 50): (0.99, 4.74, 7.99, 10.11),
    },
    "bushing_resistance_conductor_tap": {ANY: (100000, 75000, 50000, 25000)},
    "bushing_resistance_conductor_ground": TO_GROUND,
    "bushing_resistance_tap_ground": {ANY: (2000, 1000, 100, 10)},
    "bushing_power_factor": {ANY: (0.5, 1, 2, 3)},
    "bushing_capacitance_error": {ANY: (2.5, 5, 7.5, 10)},
    "h2_ppm": {ANY: (100, 700, 1800, 5400)},
    "ch4_ppm": {ANY: (120, 400, 1000, 3000)},
    "c2h2_ppm": {ANY: (1, 9, 35, 105)},
    "c2h4_ppm": {ANY: (50, 100, 200, 600)},
    "c2h6_ppm": {ANY: (65, 100, 150, 450)},
    "co_ppm": {ANY: (350, 570, 1400, 4200)},
    "co2_ppm": {ANY: (2500, 4000, 10000, 30000)},
    "tdcg_ppm": {ANY: (720, 1920, 4630, 13890)},
    "interfacial_tension_mn_m": {ANY: (40, 27, 24, 18)},
    "acidity_mg_koh_g": {ANY: (0.03, 0.1, 0.15, 0.4)},
    "colour": {ANY: (1, 2.5, 4, 5.5)},
    "breakdown_kv": {
        HIGH_KV: (85, 70, 55, 45),
        MIDDLE_KV: (80, 65, 50, 40),
        LOW_KV: (75, 60, 45, 35),
    },
    "water_ppm": {HIGH_KV: (5, 15, 25, 35), MIDDLE_KV: (10, 20, 30, 40), LOW_KV: (15, 25, 35, 45)},
    "power_factor_100c_pct": {ANY: (0.3, 1, 2.5, 4)},
    "particles_5um": {ANY: (10, 15, 16, 17)},
    "particles_15um": {ANY: (7, 12, 13, 14)},
    "paper_dp": {ANY: (900, 600, 450, 330)},
    "dbds_ppm": {ANY: (10, 20, 50, 100)},
}


def grades(name, values, fact):
    table = load_limits()[name]
    return table.grade(np.array(values, dtype=float), np.full(len(values), fact)).grade.tolist()


def test_every_table_is_tested():
    assert set(load_limits()) == {*TABLES, "excitation_centre_floor"}


@pytest.mark.parametrize("name", TABLES)
def test_borders(name):
    for facts, limits in TABLES[name].items():
        worse = 1e-6 * np.sign(limits[1] - limits[0])
        # Table 3.14 alone gives a limit to the worse grade.
        on_the_limit = [1, 2, 3, 4] if name == "bushing_power_factor" else [0, 1, 2, 3]
        for fact in facts:
            assert grades(name, np.subtract(limits, worse), fact) == [0, 1, 2, 3]
            assert grades(name, limits, fact) == on_the_limit
            assert grades(name, np.add(limits, worse), fact) == [1, 2, 3, 4]


def test_a_centre_phase_below_a_is_c():
    assert grades("excitation_centre_floor", [25, 24.99, 0.1], "delta") == [0, 2, 2]
    assert grades("excitation_centre_floor", [40, 39.99], "star") == [0, 2]


def test_an_unknown_fact_takes_the_strictest_column():
    assert grades("water_ppm", [5, 5.1], np.nan) == [0, 1]
    assert grades("breakdown_kv", [85, 84.9], np.nan) == [0, 1]


def test_an_override_changes_only_what_it_names_and_is_read_anew(tmp_path):
    path = tmp_path / "limits.toml"
    for first in (5, 3):
        path.write_text(f"[dbds_ppm]\nlimits = [{first}, 20, 50, 100]")
        limits = load_limits(path)
        assert limits["dbds_ppm"].limits == {"": (first, 20, 50, 100)}
        assert limits["colour"] == load_limits()["colour"]


def columns(*ranges):
    return "[water_ppm]\n" + "".join(f'limits."{text}" = [1, 2, 3, 4]\n' for text in ranges)


@pytest.mark.parametrize(
    ("load", "text", "message"),
    [
        (load_limits, columns("(-inf, 69]", "(70, inf)"), "water_ppm: there is a gap between"),
        (load_limits, columns("(-inf, 69)", "(69, inf)"), "gap between"),
        (load_limits, columns("(-inf, 69]", "(69, 500]"), "gap"),
        (load_limits, columns("(-inf, 69]", "[69, inf)"), "overlap"),
        (load_limits, columns("(-inf, 100]", "(69, inf)"), "overlap"),
        (load_limits, columns("up to 69"), "not a range"),
        (load_limits, "[colour]\nlimits = [1, 4, 2.5, 5]", "colour: grades overlap"),
        (load_limits, "[colour]\nlimits = [1, 2, 3]", "colour.limits"),
        (load_limits, "[color]\nlimits = [1, 2, 3, 4]", "color is unknown"),
        (load_limits, "[colour", "Expected"),
        (load_weights, "grade_cuts = [0.9, 0.9, 0.5, 0.3]", "grade_cuts overlap"),
        (load_weights, "parents.dielectric = {insulation_resistance = 1}", "must weigh exactly"),
        (load_weights, "acceleration = [2, 3, 8, 100, -1]", "acceleration.4"),
    ],
)
def test_a_bad_override_names_its_file_and_fault(tmp_path, load, text, message):
    path = tmp_path / "ours.toml"
    path.write_text(text)
    with pytest.raises(ValueError, match=f"ours.toml: .*{message}"):
        load(path)


def test_a_missing_override_is_an_error(tmp_path):
    with pytest.raises(ValueError, match=r"absent\.toml: cannot be read"):
        load_limits(tmp_path / "absent.toml")


def test_a_weighted_grade_is_the_worst_that_any_better_results_give():
    weights = load_weights()
    states = np.indices((5,) * 5).reshape(5, -1).T
    a, n = np.array([2, 3, 8, 100, 200])[states], np.array([1, 0.8, 0.6, 0.4, 0.2])[states]
    means = ((a * n).sum(axis=1) / a.sum(axis=1)).round(9)
    plain = (means[:, None] < [0.93, 0.7, 0.46, 0.32]).sum(axis=1)
    expected = [plain[(states <= state).all(axis=1)].max() for state in states]
    found = weights.weighted_grades(np.arange(len(states)).repeat(5), states.ravel())
    assert found.tolist() == expected
    assert (found > plain).any()
