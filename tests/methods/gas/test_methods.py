"""Duval's figures and the ratio methods."""

import numpy as np
import pytest

from pipeline.methods.gas import duval
from pipeline.methods.gas.fault import identify
from pipeline.methods.gas.gases import FAULTS

ORDER = ("h2", "ch4", "c2h2", "c2h4", "c2h6")


def answers(*ppm):
    gases = {gas: np.array([amount], dtype=float) for gas, amount in zip(ORDER, ppm, strict=True)}
    return {name: column[0] for name, column in identify(gases, np.array([True])).items()}


def holds(corners, x, y):
    """Ray casting, which the code under test does not use."""
    inside = np.zeros(len(x), dtype=bool)
    for (x1, y1), (x2, y2) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if y1 != y2:
            inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
    return inside


def assert_in_exactly_its_zone(zones, found, x, y):
    inside = np.array([holds([c[:2] for c in corners], x, y) for corners in zones.values()])
    assert (inside.sum(axis=0) == 1).all()
    assert found.tolist() == np.array(list(zones))[inside.argmax(axis=0)].tolist()
    assert set(found) == set(zones)


def test_a_sweep_of_the_triangle():
    ch4, c2h4, c2h2 = 100 * np.random.default_rng(0).dirichlet([1, 1, 1], 50_000).T
    assert_in_exactly_its_zone(
        duval.TRIANGLE_ZONES, duval.triangle_zone(ch4, c2h4, c2h2), ch4, c2h4
    )


def test_a_sweep_of_the_pentagon():
    amounts = np.random.default_rng(0).lognormal(0, 2.5, (5, 50_000))
    x, y = duval.pentagon_point(dict(zip(ORDER, amounts, strict=True)))
    x, y = x[x != 0] + 1e-7, y[x != 0] + 3e-7
    assert_in_exactly_its_zone(duval.PENTAGON_ZONES, duval.pentagon_zone(x, y), x, y)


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
    assert duval.pentagon_zone(x, y).tolist() == ["D2", "D1", "T3", "D2", "PD"]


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
    found = identify(dict(zip(ORDER, amounts, strict=True)), np.ones(amounts.shape[1], dtype=bool))
    assert set(found["fault"]) == set(FAULTS)
    assert set(found["duval_pentagon"]) <= set(duval.PENTAGON_ZONES)
