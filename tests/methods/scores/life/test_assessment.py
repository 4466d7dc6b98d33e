import numpy as np
import pandas as pd
import pytest

from pipeline.methods.scores.life.money import stranded_value
from pipeline.methods.scores.life.settings import LifeSettings
from tests.methods.scores.life.rows import ARCING, failed, gassing, graded, sample, unit


def totals(name, days, factor):
    hours, lost = 24 * days, 24 * days * factor
    return {
        "transformer_id": name,
        **{"total_hours": hours, "total_life_lost_hours": lost, "total_climate_hours": hours},
        **{"recent_hours": hours, "recent_life_lost_hours": lost},
    }


def test_silvas_money():
    def loss(units, life_years, **settings):
        lives, costs = np.full(units, life_years), np.full(units, 5e6)
        return stranded_value(lives, costs, LifeSettings(**settings)).sum()

    assert loss(81, 30) == pytest.approx(57_915_000)
    assert loss(39, 33.1) == pytest.approx(10_596_300)
    # He rounds 2.86% of 1.9 years to 5.43% before he multiplies.
    assert loss(39, 33.1, depreciation_rate=0.0543 / 1.9) == pytest.approx(10_588_500)
    assert (loss(1, 40), loss(1, 0)) == (0, 5e6)


def test_an_empty_registry_gives_empty_tables(assessed):
    assert {len(table) for table in vars(assessed()).values()} == {0}


def test_an_arc_shortens_the_life_until_it_is_repaired_and_plans_no_replacement(assessed):
    result = assessed(
        transformers=[unit("healthy"), unit("arcing")],
        grades=graded("healthy", "A" * 8) + graded("arcing", "A" * 8),
        chromatography=gassing("arcing", **ARCING),
    )
    healthy, arcing = (row for _, row in result.transformer_life.iterrows())
    # The median of a constant hazard of 0.301 a year; wear adds next to nothing at this age.
    assert arcing["remaining_life_years"] == pytest.approx(np.log(2) / 0.301, rel=0.01)
    assert arcing["failure_probability_1y"] == pytest.approx(1 - np.exp(-0.301), rel=0.01)
    assert arcing["remaining_life_after_remedy_years"] > 0.9 * healthy["remaining_life_years"]
    assert arcing["failure_probability_1y_after_remedy"] < 0.002
    assert arcing["health_index"] > 80
    assert (arcing["condition"], arcing["action"]) == ("unknown", "plan outage")
    assert arcing["due_year"] > 2050
    assert "trend of health and lifetime, so the default" in healthy["reason"]
    assert result.life_model[["trend_basis", "lifetime_basis"]].eq("default").all(axis=None)


def test_a_unit_with_no_date_is_aged_by_its_condition_or_left_unknown(assessed):
    undated = [{"transformer_id": name} for name in ("graded", "blank")]
    units = assessed(transformers=undated, grades=graded("graded", "C" * 8)).transformer_life
    assert units["remaining_life_years"].notna().tolist() == [True, False]
    assert units["stranded_value"].isna().all()


def test_measured_dp_bounds_the_life(assessed):
    # 1/DP has gone three quarters of the way from 1/1000 to 1/200 in 12 years: 4 are left.
    life = assessed(
        transformers=[unit("T", 2014)],
        oil_tests=[sample("T", paper_dp=250, furfural_ppm=9)],
        loading=[totals("T", 365, 0.01)],
    ).transformer_life.iloc[0]
    assert life["paper_life_used"] == pytest.approx(0.75)
    assert life["remaining_life_years"] == pytest.approx(4, abs=0.01)
    assert life["remaining_life_high_years"] == life["remaining_life_years"]
    assert "Paper ageing (measured DP) bounds" in life["reason"]


def test_furfural_below_detection_gives_no_dp(assessed):
    units = assessed(
        transformers=[unit("found", 2000), unit("not found", 2000)],
        oil_tests=[
            sample("found", furfural_ppm=10 ** (1.51 - 0.0035 * 500)),
            sample("not found", furfural_ppm=0.5, below_detection="furfural_ppm"),
        ],
    ).transformer_life
    assert units["paper_life_used"].tolist() == pytest.approx([0.25, np.nan], nan_ok=True)


def test_heat_bounds_the_life_once_enough_of_it_is_on_record(assessed):
    result = assessed(
        transformers=[unit("year"), unit("week")],
        loading=[totals("year", 365, 4), totals("week", 7, 4)],
        oil_tests=[sample("year", acidity_mg_koh_g=0.12)],
    )
    year, week = (row for _, row in result.transformer_life.iterrows())
    lost = 8760 * 4 + 8760 * 1
    assert year["remaining_life_years"] == pytest.approx((180_000 - lost) / (4 * 8766))
    assert all(word in year["reason"] for word in ("thermal", "climate", "Acid"))
    assert pd.isna(week["paper_life_years"])


def test_retired_units_inform_the_fit_and_leave_the_rankings(assessed):
    ages = [25, 30, 33, 36, 38, 40, 41, 43, 45, 48, 52, 58]
    retired = [failed(f"R{age}", 1960, age) for age in ages]
    settings = {"records_since": "1960-01-01"}
    result = assessed(settings, transformers=[unit("T"), *retired])
    assert set(result.transformer_life["transformer_id"]) == {"T"}
    assert set(result.health_factors["transformer_id"]) == {"T"}
    model = result.life_model.iloc[0]
    assert (model["lifetime_basis"], model["failures"]) == ("fitted", 12)
    assert 40 < model["weibull_scale_years"] < 48

    samples = [row | {"provenance": "synthetic"} for row in retired]
    assert assessed(settings, transformers=[unit("T"), *samples]).life_model["failures"][0] == 0


def test_a_bad_batch_stands_out_and_one_bad_unit_does_not_condemn_its_batch(assessed):
    random, units, grades = np.random.default_rng(0), [], []
    for number in range(120):
        maker = f"maker {number // 6}"
        units.append(unit(f"T{number}", 2000 + number // 6, manufacturer=maker, rated_mva=25))
        letters = "C" * 8 if number < 6 else "E" * 8 if number == 6 else random.choice([*"AAB"], 8)
        grades += graded(f"T{number}", letters)
    units += [failed(f"R{n}", 2015, 3 + n, manufacturer="short-lived") for n in range(4)]
    batches = assessed(transformers=units, grades=grades).life_cohorts
    suspects = batches[batches["is_suspect"]]
    assert suspects[["manufacturer", "units", "failures"]].to_numpy().tolist() == [
        ["maker 0", 6, 0],
        ["short-lived", 4, 4],
    ]


def test_a_hot_month_alone_does_not_condemn_the_unrecorded_years(assessed):
    units = assessed(
        transformers=[unit("sampled", 1990), unit("not sampled", 1990)],
        loading=[totals("sampled", 30, 1), totals("not sampled", 30, 1)],
        oil_tests=[sample("sampled", furfural_ppm=10 ** (1.51 - 0.0035 * 500))],
    ).transformer_life
    sampled, not_sampled = (row for _, row in units.iterrows())
    assert (sampled["paper_life_used"], sampled["paper_basis"]) == (pytest.approx(0.25), "furfural")
    assert sampled["paper_life_years"] == pytest.approx(0.75 * 180_000 / 8766)
    assert not_sampled["remaining_life_years"] == 0
    assert not_sampled["remaining_life_high_years"] > 10
    assert "extends 30 days of load readings" in not_sampled["reason"]
    assert "the weaker paper is assumed" in not_sampled["reason"]
