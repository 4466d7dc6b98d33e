"""Duval's figures and the ratio methods."""

import numpy as np
import pytest

from pipeline.methods.standards.gas.fault import identify
from pipeline.methods.standards.gas.gases import FAULTS
from pipeline.methods.standards.gas.pentagons import (
    PENTAGON_1,
    PENTAGON_2,
    pentagon_point,
    pentagon_zone,
)
from pipeline.methods.standards.gas.triangles import TRIANGLE_1
from pipeline.report.duval import TRIANGLES, outlines

ORDER = ("h2", "ch4", "c2h2", "c2h4", "c2h6")
# As published, in percent of methane and of ethylene.
TRIANGLE_1_CORNERS = {
    "PD": ((100, 0), (98, 2), (98, 0)),
    "T1": ((98, 2), (80, 20), (76, 20), (96, 0), (98, 0)),
    "T2": ((80, 20), (50, 50), (46, 50), (76, 20)),
    "T3": ((50, 50), (0, 100), (0, 85), (35, 50)),
    "D1": ((87, 0), (64, 23), (0, 23), (0, 0)),
    "D2": ((64, 23), (47, 40), (31, 40), (0, 71), (0, 23)),
    "DT": ((96, 0), (46, 50), (35, 50), (0, 85), (0, 71), (31, 40), (47, 40), (87, 0)),
}


def answers(*ppm):
    gases = {gas: np.array([amount], dtype=float) for gas, amount in zip(ORDER, ppm, strict=True)}
    found = identify(gases, np.array(["mineral"]), np.array([True]))
    return {name: column[0] for name, column in found.items()}


def holds(corners, x, y):
    """Ray casting, which the code under test does not use."""
    inside = np.zeros(len(x), dtype=bool)
    for (x1, y1), (x2, y2) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if y1 != y2:
            inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
    return inside


def assert_in_exactly_its_zone(zones, found, x, y):
    inside = np.array([holds(corners, x, y) for _, corners in zones])
    assert (inside.sum(axis=0) == 1).all()
    assert found.tolist() == np.array([name for name, _ in zones])[inside.argmax(axis=0)].tolist()
    assert set(found) == set(dict(zones))


def test_a_sweep_of_the_triangle():
    ch4, c2h4, c2h2 = 100 * np.random.default_rng(0).dirichlet([1, 1, 1], 50_000).T
    found = TRIANGLE_1.zones({"ch4": ch4, "c2h4": c2h4, "c2h2": c2h2})
    assert_in_exactly_its_zone(TRIANGLE_1_CORNERS.items(), found, ch4, c2h4)


@pytest.mark.parametrize("triangle", TRIANGLES.values(), ids=TRIANGLES)
def test_the_reports_outlines_are_the_zones(triangle):
    points = 100 * np.random.default_rng(0).dirichlet([1, 1, 1], 20_000).T
    found = triangle.zones(dict(zip(triangle.gases, points, strict=True)))
    assert_in_exactly_its_zone(list(outlines(triangle)), found, *points[:2])


@pytest.mark.parametrize("pentagon", [PENTAGON_1, PENTAGON_2])
def test_a_sweep_of_the_pentagon(pentagon):
    amounts = np.random.default_rng(0).lognormal(0, 2.5, (5, 20_000))
    x, y = pentagon_point(dict(zip(ORDER, amounts, strict=True)))
    x, y = x[x != 0] + 1e-7, y[x != 0] + 3e-7
    assert_in_exactly_its_zone(pentagon.items(), pentagon_zone(pentagon, x, y), x, y)


@pytest.mark.parametrize(
    ("figure", "cases"),
    [
        ("triangle_2", "7,9,64 N; 59,18,99 X1; 21,80,35 X3; 70,72,4 T2; 72,94,21 T3"),
        ("triangle_3_silicone", "93,73,1 T2; 18,29,1 T3; 60,2,57 D1; 69,18,84 D2; 31,65,33 DT"),
        (
            "triangle_3_synthetic_ester",
            "70,48,85 D1; 53,55,45 D2; 42,68,2 T2; 13,76,15 T3; 68,77,39 DT",
        ),
        ("triangle_3_natural_ester", "32,3,90 D1; 38,78,51 D2; 18,54,10 T3; 46,80,37 DT"),
        ("triangle_4", "78,34,36 S; 60,88,33 C; 12,52,72 O; 76,29,98 ND"),
        ("triangle_5", "100,51,20 T2; 65,72,2 T3; 63,80,29 C; 17,1,45 O; 64,8,82 S; 27,19,60 ND"),
    ],
)
def test_cases_from_duvals_workbooks(figure, cases):
    """Rounded from those in github.com/bunjopolo/transformer-twin-3d."""
    amounts, zones = zip(*(case.split() for case in cases.split(";")), strict=True)
    ppm = np.array([one.split(",") for one in amounts], dtype=float).T
    triangle = TRIANGLES[figure]
    assert tuple(triangle.zones(dict(zip(triangle.gases, ppm, strict=True)))) == zones


@pytest.mark.parametrize(
    ("ppm", "zone"),
    [
        ((29, 264, 204, 17, 0), "O"),
        ((555, 489, 1050, 3520, 29), "T3-H"),
        ((754, 1127, 2647, 2590, 6), "C"),
        ((2070, 1127, 31879, 38192, 55), "T3-H"),
        ((6, 12, 46, 9, 0), "C"),
    ],
)
def test_cases_of_pentagon_2_from_duvals_papers(ppm, zone):
    gases = dict(zip(("h2", "c2h6", "ch4", "c2h4", "c2h2"), np.array([ppm]).T, strict=True))
    assert pentagon_zone(PENTAGON_2, *pentagon_point(gases)) == [zone]


@pytest.mark.parametrize(
    ("ch4", "c2h4", "c2h2", "zone"),
    [
        (98, 2, 0, "PD"),
        (97.9, 2.1, 0, "T1"),
        (80, 20, 0, "T2"),
        (50, 50, 0, "T3"),
        (86, 10, 4, "DT"),
        (77, 10, 13, "D1"),
        (64, 23, 13, "D2"),
        (47, 40, 13, "D2"),
        (35, 50, 15, "DT"),
        (21, 50, 29, "D2"),
    ],
)
def test_the_triangles_borders(ch4, c2h4, c2h2, zone):
    assert answers(0, 0.7 * ch4, 0.7 * c2h2, 0.7 * c2h4, 0)["duval_triangle"] == zone


def test_the_pentagons_worked_example():
    found = answers(31, 192, 0, 31, 130)
    assert (found["pentagon_x"], found["pentagon_y"]) == pytest.approx((-17.3, -9.1), abs=0.05)
    assert found["duval_pentagon"] == "T1"


def test_a_border_of_the_pentagon_belongs_to_the_graver_zone():
    x, y = np.array([(4, 16), (0, 10), (-6, -4), (0, 1.5), (-1, 30)], dtype=float).T
    assert pentagon_zone(PENTAGON_1, x, y).tolist() == ["D2", "D1", "T3", "D2", "PD"]


@pytest.mark.parametrize(
    ("ppm", "triangle", "pentagon", "fault"),
    [
        ((500, 0, 0, 0, 0), "none", "PD", "PD"),
        ((0, 500, 0, 0, 0), "PD", "T1", "T1"),
        ((0, 0, 500, 0, 0), "D1", "D1", "D1"),
        ((0, 0, 0, 500, 0), "T3", "T3", "T3"),
        ((0, 0, 0, 0, 500), "none", "S", "T1"),
    ],
)
def test_a_single_gas(ppm, triangle, pentagon, fault):
    found = answers(*ppm)
    assert (found["duval_triangle"], found["duval_pentagon"]) == (triangle, pentagon)
    assert found["fault"] == fault


@pytest.mark.parametrize(
    ("ppm", "iec", "rogers"),
    [
        ((1000, 50, 0, 2, 20), "PD", "PD"),
        ((100, 30, 120, 30, 10), "D1", "undetermined"),
        ((100, 60, 80, 80, 10), "D2", "D2"),
        ((50, 100, 0, 20, 80), "T1", "undetermined"),
        ((50, 100, 1, 100, 50), "T2", "T2"),
        ((50, 100, 1, 200, 50), "T2", "T3"),
        ((50, 100, 5, 300, 30), "T3", "T3"),
        ((100, 50, 0, 10, 20), "undetermined", "normal"),
        ((100, 50, 0, 40, 20), "undetermined", "T1"),
        # No hydrogen is 2 ppm, so CH4/H2 is 0.5 and not infinite.
        ((0, 1, 0, 10, 20), "undetermined", "normal"),
        ((0, 0, 0, 0, 0), "none", "none"),
    ],
)
def test_ratios(ppm, iec, rogers):
    assert (answers(*ppm)["iec_ratio"], answers(*ppm)["rogers"]) == (iec, rogers)


@pytest.mark.parametrize(
    ("ppm", "triangle", "fault"),
    [
        ((2000, 100, 0, 8, 20), "T1", "PD"),
        ((900, 2, 0.8, 1, 2), "D2", "PD"),
        ((30, 40, 0, 45, 400), "T3", "T1"),
    ],
)
def test_fault_sees_the_hydrogen_and_ethane_that_the_triangle_cannot(ppm, triangle, fault):
    assert (answers(*ppm)["duval_triangle"], answers(*ppm)["fault"]) == (triangle, fault)


def test_a_blank_is_not_a_zero():
    found = answers(np.nan, 100, 5, 300, np.nan)
    assert (found["duval_triangle"], found["fault"]) == ("T3", "T3")
    assert found["duval_pentagon"] is found["iec_ratio"] is found["rogers"] is None
    assert answers(900, 100, np.nan, 300, 20)["fault"] == "undetermined"
    assert answers(*[np.nan] * 5)["fault"] is None


def test_every_mixture_has_one_of_the_six_faults():
    amounts = np.array([0, 0.1, 3, 50, 90_000.0])[np.indices((5,) * 5).reshape(5, -1)[:, 1:]]
    fluids = np.resize(["mineral", "natural_ester", "silicone"], amounts.shape[1])
    found = identify(dict(zip(ORDER, amounts, strict=True)), fluids, fluids != "")
    assert set(found["fault"]) == set(FAULTS)
    assert set(found["duval_pentagon"]) <= set(PENTAGON_1)
