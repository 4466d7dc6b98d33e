"""The work plan of small fleets."""

from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest

from pipeline.methods.plan.plan import work_plan
from pipeline.methods.plan.settings import PlanSettings
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.scores.life.settings import LifeSettings

PRICE = 1e6


def plan(fleet, findings=(), budget=None, is_assumed=False, **settings):
    """`fleet` gives each transformer's probability, cost of lost supply and verdict."""
    rows = pd.DataFrame.from_dict(
        fleet, "index", columns=["probability", "cost_per_failure", "verdict"]
    )
    rows = rows.assign(asset_id=rows.index, transformer_id=rows.index).reset_index(drop=True)
    rows = rows.assign(**dict.fromkeys(("cost", "replacement_cost", "loss_given_fault"), PRICE))
    losses = rows.drop(columns="verdict").assign(
        kind="transformer", substation="S", provenance="own", retired_on=pd.NaT,
        probability_source="life model", yearly_expected_loss=0.0, is_supply_assumed=is_assumed,
    )  # fmt: skip
    scores = {
        "verdict": rows.assign(due_on=pd.Timestamp("2026-06-01")),
        "finding": pd.DataFrame(
            findings, columns=["transformer_id", "verdict", "remedy", "added_failure_rate"]
        ),
        "transformer_life": rows.assign(effective_age_years=40.0, planned_year=2025),
        "life_model": pd.DataFrame({"weibull_shape": [3.0], "weibull_scale_years": [60.0]}),
    }
    life = LifeSettings(annual_budget=budget)
    jobs, summary = work_plan(
        date(2025, 3, 1), losses, scores, life, GridSettings(), PlanSettings(**settings)
    )
    return jobs, summary.iloc[0]


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_has_the_least_discounted_cost_plus_risk_of_all(seed):
    random = np.random.default_rng(seed)
    fleet = {
        name: (random.uniform(0.01, 0.1), random.uniform(0, 5e6), "routine") for name in "ABCDE"
    }
    yearly_cost = PRICE / sum(1.06**-year for year in range(35))
    wear = [1 - np.exp(((40 + t) / 60) ** 3 - ((41 + t) / 60) ** 3) for t in range(3)]

    def total(years):
        money = 0
        for (chance, supply, _), replaced in zip(fleet.values(), years, strict=True):
            for t in range(3):
                old, new = (chance + wear[t] - wear[0]) * (PRICE + supply), 0.001 * (PRICE + supply)
                money += (old if t < replaced else new + yearly_cost) / 1.06**t
        return money

    affordable = (y for y in product(range(4), repeat=5) if all(y.count(t) <= 1 for t in range(3)))
    jobs, summary = plan(fleet, budget=1.5 * PRICE, years=3)
    years = (jobs.set_index("asset_id")["year"] - 2025).reindex(list(fleet), fill_value=3)
    assert total(years) == pytest.approx(min(map(total, affordable)))
    assert summary["status"] == "optimal"


def test_a_take_out_is_never_deferred_and_leaves_the_rest_no_money():
    fleet = {"ARC": (0.3, 0, "take out"), "WET": (0.03, 0, "maintain")}
    findings = [("ARC", "take out", "locate the fault", 0.3), ("WET", "maintain", "dry", 0.02)]
    jobs, _ = plan(fleet, findings, budget=1e5)
    assert jobs[["year", "remedy", "cost", "is_over_budget"]].to_numpy().tolist() == [
        [2025, "repair inside", 3e5, True],
        [2026, "dry", 3e4, False],
    ]
    assert jobs["risk_removed"][1] == pytest.approx((0.03 - (1 - 0.97 * np.exp(0.02))) * PRICE)
    jobs, summary = plan(fleet, findings, budget=0)
    assert (jobs["asset_id"].tolist(), summary["jobs_waiting"]) == (["ARC"], 1)


def test_an_investigation_is_a_job_only_if_its_remedy_is_known():
    fleet = dict.fromkeys(("WET", "GASSING"), (0.15, 0, "investigate"))
    findings = [
        ("WET", "investigate", "dry", 0.12),
        ("GASSING", "investigate", "locate the fault", 0.12),
    ]
    jobs, _ = plan(fleet, findings)
    assert jobs[["asset_id", "year", "remedy", "need"]].to_numpy().tolist() == [
        ["WET", 2025, "dry", "called for"]
    ]


def test_the_plan_follows_the_verdicts():
    fleet = {
        "DOUBT": (0.3, 9e7, "resample"),
        "SOUND": (0.01, 0, "routine"),
        "SPENT": (0.02, 0, "replace"),
        "SOUR": (0.01, 0, "maintain"),
    }
    findings = [
        ("SOUR", "maintain", "reclaim", 0.0),
        ("SOUR", "maintain", "dry", 0.0),
        ("SPENT", "maintain", "dry", 0.01),
        ("DOUBT", "resample", "test again", 0.3),
    ]
    jobs, _ = plan(fleet, findings, cost_shares={"dry": 0.1})
    assert jobs[["year", "asset_id", "remedy", "cost"]].to_numpy().tolist() == [
        [2025, "SOUR", "dry", 1e5],
        [2025, "SOUR", "reclaim", 2e4],
        [2026, "SPENT", "replace", PRICE],
    ]


def test_an_assumed_load_is_no_reason_to_replace_a_sound_transformer():
    fleet = {"ALONE": (0.01, 9e7, "routine"), "WORN": (0.2, 9e7, "watch")}
    assert plan(fleet)[0]["asset_id"].tolist() == ["WORN", "ALONE"]
    assert plan(fleet, is_assumed=True)[0]["asset_id"].tolist() == ["WORN"]


def test_a_cost_for_no_known_remedy_is_refused():
    with pytest.raises(ValueError, match='"dyr" has no cost'):
        PlanSettings(cost_shares={"dyr": 0.1})
