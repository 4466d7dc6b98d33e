"""Ratings, against the transformer-thermal-model package run at the rating found."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.thermal import NAMEPLATE, peer_model
from pipeline.methods.standards.thermal.ageing import limits_passed, paper_ageing
from pipeline.methods.standards.thermal.design import design_of
from pipeline.methods.standards.thermal.load_year import LoadYear, pack_days
from pipeline.methods.standards.thermal.rating import seasonal_ratings
from pipeline.methods.standards.thermal.settings import ThermalSettings

HOURS = np.arange(24)
SHAPE = (0.75 + 0.25 * np.cos(2 * np.pi * (HOURS - 19) / 24)).round(3)
AMBIENT = np.round(2 * (24 + 6 * np.cos(2 * np.pi * (HOURS - 15) / 24))) / 2
RATINGS = ["normal_mva", "long_emergency_mva", "short_emergency_mva"]


def january(load_pu, ambient_c):
    days = np.datetime64("2025-01-01", "D").astype(int) + np.arange(10)
    packed = pack_days(
        days, days.repeat(24), *(np.tile(x, 10) for x in (HOURS, load_pu, ambient_c))
    )
    return LoadYear.unpack(
        pd.Series(["".join(packed[::-1])]), pd.Series([pd.Timestamp("2025-02-01")])
    )


def rate(year=None, settings=None, **nameplate):
    row = {"transformer_id": "T", "provenance": "own", "rated_mva": 100.0, "bars_overload": False}
    row |= {"load_loss_factor": 1.0, "winding_loss_factor": 1.0, "cooling_share": 1.0} | nameplate
    year = year or LoadYear.without_readings(1)
    return seasonal_ratings(pd.DataFrame([row]), year, settings or ThermalSettings()).set_index(
        "season"
    )


def peer(load_pu, ambient_c, cooling, last_minutes=60):
    steps = np.append(np.full(len(load_pu) - 1, 60), last_minutes)
    at = pd.Timestamp("2025-01-01") + pd.to_timedelta(steps.cumsum(), "min")
    readings = pd.DataFrame({"measured_at": at, "load_pu": load_pu, "ambient_c": ambient_c})
    run = peer_model(readings, cooling).run()
    return run.top_oil_temp_profile.to_numpy(), run.hot_spot_temp_profile.to_numpy()


@pytest.mark.parametrize("cooling", ["ONAN", "ONAF"])
def test_each_rating_just_meets_its_limit_in_the_transformer_thermal_model_package(cooling):
    found = rate(january(0.5 * SHAPE, AMBIENT), **NAMEPLATE | {"cooling": cooling}).loc["Dec-Feb"]
    normal, long, short = found[RATINGS] / 100
    load, ambient = np.tile(SHAPE, 4), np.tile(AMBIENT, 4)

    hot_spot = peer(normal * load, ambient, cooling)[1][-24:]
    assert (found["limited_by"], hot_spot.max()) == ("hot spot", pytest.approx(120, abs=0.1))
    assert np.exp(15000 / 383 - 15000 / (hot_spot + 273)).mean() < 1
    oil, hot_spot = peer(long * load, ambient, cooling)
    assert max(oil.max() - 115, hot_spot.max() - 140) == pytest.approx(0, abs=0.1)
    ends = [
        peer(
            np.append(normal * load[:hours], short),
            ambient[[*range(hours), hours - 1]],
            cooling,
            30,
        )
        for hours in range(64, 73)
    ]
    assert max(hot_spot[-1] for _, hot_spot in ends) == pytest.approx(160, abs=0.1)
    assert (found["peak_mva"], found["basis"]) == (50, "measured load")


@pytest.mark.parametrize("standard", ["iec", "ieee", "nbr"])
@pytest.mark.parametrize("nameplate", [{}, {"thermal_class": 65, "cooling": "ODAF"}])
def test_rated_load_at_30_degrees_is_the_normal_rating(standard, nameplate):
    year = january(np.full(24, 0.4), np.full(24, 30.0))
    found = rate(year, ThermalSettings(standard=standard), **nameplate)
    assert found["normal_mva"].tolist() == pytest.approx([100] * 4, abs=0.1)
    assert set(found["limited_by"]) == {"ageing"}
    assert found["basis"].tolist() == ["measured load", *["flat load"] * 3]


@pytest.mark.parametrize(
    ("mva", "limits"),
    [(2.5, [1.5, 1.8, 2]), (5, [1.5, 1.5, 1.8]), (100, [1.5, 1.5, 1.8]), (101, [1.3, 1.3, 1.5])],
)
def test_in_the_cold_the_current_limit_of_its_size_binds(mva, limits):
    cool = NAMEPLATE | {"top_oil_rise_k": 30.0, "hot_spot_gradient_k": 10.0}
    found = rate(None, ThermalSettings(climate_c=[-20]), rated_mva=mva, **cool).iloc[0]
    assert (found[RATINGS] / mva).tolist() == pytest.approx(limits)
    assert found["limited_by"] == "current"


def test_a_blank_nameplate_promises_no_more_overload_than_the_hottest_usual_one():
    blank = rate().iloc[0]
    usual = rate(thermal_class=65, top_oil_rise_k=55.0, hot_spot_gradient_k=25.0).iloc[0]
    assert blank[RATINGS].tolist() == pytest.approx(usual[RATINGS].tolist(), abs=0.2)

    load = blank["long_emergency_mva"] / 100
    top_oil_rise = 55 * ((1 + 6 * load**2) / 7) ** 0.8
    assert 30 + top_oil_rise + 25 * load**1.3 == pytest.approx(140, abs=0.2)


def test_a_finding_takes_away_overload_but_never_raises_a_rating():
    found = rate(None, ThermalSettings(climate_c=[0] * 6 + [45] + [0] * 5), bars_overload=True)
    assert found.loc["Dec-Feb", [*RATINGS, "limited_by"]].tolist() == [100, 100, 100, "finding"]
    assert found.loc["Jun-Aug", "normal_mva"] < 90
    assert found.loc["Jun-Aug", RATINGS].nunique() == 1


def test_with_its_fans_out_it_is_rated_as_a_smaller_transformer():
    found, small = rate(rated_mva=40.0, cooling_share=0.6), rate(rated_mva=24.0)
    assert np.allclose(found[RATINGS], small[RATINGS])
    assert set(found["limited_by"]) == {"cooling"}


def test_harmonics_lower_the_rating():
    pu = (
        rate(load_loss_factor=1.3, winding_loss_factor=1.4, **NAMEPLATE)["normal_mva"].iloc[0] / 100
    )
    assert 30 + 52 * ((1 + 7.8 * pu**2) / 7) ** 0.8 + 26 * pu**1.3 * 1.4**0.8 == pytest.approx(
        110, abs=0.1
    )


def test_each_standard_has_its_own_temperature_limits():
    heat = np.array([100.0]), np.array([135.0])
    assert [limits_passed(*heat, 65, name)[1][0] for name in ("iec", "nbr")] == [2, 3]


@pytest.mark.parametrize(
    ("paper", "dry_years", "years"),
    [
        ({"thermal_class": 55}, 11.7, 11.7),
        ({"thermal_class": 55, "paper_water_pct": 1.5}, 11.7, 3.2),
        ({"thermal_class": 55, "is_free_breathing": True}, 11.7, 3.4),
        ({"thermal_class": 65, "paper_water_pct": 3.5}, 36.7, 9.6),
        ({"thermal_class": 65, "paper_water_pct": 1.5, "is_free_breathing": True}, 36.7, 5.0),
    ],
)
def test_water_and_oxygen_shorten_life_at_98_degrees_as_in_annex_a(paper, dry_years, years):
    plain, wet = (
        paper_ageing(np.array([98.0]), design_of(paper), ThermalSettings(water_and_oxygen=opted))
        for opted in (False, True)
    )
    assert wet / plain == pytest.approx(dry_years / years, rel=0.02)
