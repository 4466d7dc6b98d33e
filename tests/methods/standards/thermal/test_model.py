import numpy as np
import pandas as pd
import pytest

from benchmarks.thermal import NAMEPLATE, peer_model
from pipeline.methods.standards.thermal.ageing import ageing_factor
from pipeline.methods.standards.thermal.design import design_of
from pipeline.methods.standards.thermal.model import temperatures
from pipeline.methods.standards.thermal.settings import ThermalSettings
from tests.support import PUBLISHED


def iec_example(linear_steps):
    example = pd.read_csv(PUBLISHED / "iec_60076_7_example.csv").iloc[1:]
    nameplate = {"top_oil_rise_k": 45, "hot_spot_gradient_k": 35, "loss_ratio": 8}
    hot_spot = temperatures(
        design_of(NAMEPLATE | nameplate),
        np.full(len(example), 3.0),
        example["load_pu"].to_numpy(),
        example["ambient_c"].to_numpy(),
        start=(63.9, 53.2, 26.6),
        linear_steps=linear_steps,
    ).hot_spot_c
    return hot_spot - example["hot_spot_c"], 3 * ageing_factor(hot_spot, 65).sum()


def test_the_standards_own_steps_reproduce_its_example():
    error, minutes_lost = iec_example(linear_steps=True)
    assert error.abs().max() < 0.06
    assert minutes_lost == pytest.approx(8851, rel=1e-3)


def test_exponential_steps_lose_7915_minutes_on_the_example():
    assert iec_example(linear_steps=False)[1] == pytest.approx(7915, rel=1e-3)


@pytest.mark.parametrize(
    ("standard", "thermal_class", "hot_spot", "factor"),
    [
        ("ieee", 65, 110, 1),
        ("ieee", 65, 120, 2.709),
        ("ieee", 55, 95, 1),
        ("iec", 65, 120, 2.709),
        ("iec", 55, 98, 1),
        ("iec", 55, 110, 4),
        ("nbr", 55, 95, 1),
        ("nbr", 65, 110, 1),
        ("nbr", 65, 120, 2.905),
    ],
)
def test_ageing_factors(standard, thermal_class, hot_spot, factor):
    found = ageing_factor(np.array([hot_spot]), thermal_class, standard)
    assert found[0] == pytest.approx(factor, rel=1e-3)


@pytest.mark.parametrize("cooling", ["ONAN", "ONAF"])
def test_temperatures_agree_with_the_transformer_thermal_model_package(cooling):
    random = np.random.default_rng(1)
    steps = random.choice([1.0, 5, 15, 60], 400)
    readings = pd.DataFrame(
        {
            "measured_at": pd.Timestamp("2025-01-01") + pd.to_timedelta(steps.cumsum(), "min"),
            "load_pu": random.uniform(0, 1.6, 400),
            "ambient_c": random.uniform(-10, 40, 400),
        }
    )
    theirs = peer_model(readings, cooling).run()
    ours = temperatures(
        design_of(NAMEPLATE | {"cooling": cooling}),
        np.append(np.inf, steps[1:]),
        readings["load_pu"].to_numpy(),
        readings["ambient_c"].to_numpy(),
    )
    np.testing.assert_allclose(ours.top_oil_c, theirs.top_oil_temp_profile, atol=1e-9)
    np.testing.assert_allclose(ours.hot_spot_c, theirs.hot_spot_temp_profile, atol=1e-9)


@pytest.mark.parametrize(("standard", "cooling", "n"), [("ieee", "ONAN", 0.8), ("nbr", "OFAF", 1)])
def test_steady_state_follows_silvas_equations_2_1_to_2_3(standard, cooling, n):
    design = design_of(NAMEPLATE | {"cooling": cooling}, standard)
    found = temperatures(design, np.array([np.inf]), np.array([1.2]), np.array([20.0]))
    expected = 20 + 52 * ((1 + 6 * 1.44) / 7) ** n + 26 * 1.2 ** (2 * 0.8)
    assert found.hot_spot_c[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("code", "cooling"),
    [("onan/onaf", "ONAF"), ("ONAN-ONAF1-ODAF", "OD"), ("KNAN", "ONAN"), ("OA/FA/FOA", "OF")],
)
def test_a_rating_belongs_to_the_strongest_cooling_stage(code, cooling):
    design = design_of(NAMEPLATE | {"cooling": code})
    assert (design.cooling, design.assumed) == (cooling, ())


def test_an_unknown_cooling_code_is_named_as_assumed():
    assert design_of(NAMEPLATE | {"cooling": "fans"}).assumed == ("cooling",)


def test_a_climate_is_one_mean_or_twelve():
    with pytest.raises(ValueError, match="twelve monthly"):
        ThermalSettings(climate_c=(20, 25))
