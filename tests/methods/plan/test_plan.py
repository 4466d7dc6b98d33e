"""The work plan of small fleets."""

from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest

from pipeline.methods.plan.plan import work_plan
from pipeline.methods.plan.replacements import replacement_tables
from pipeline.methods.plan.settings import PlanSettings
from pipeline.methods.plan.terms import Terms
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.risk.supply.settings import SupplySettings
from pipeline.methods.risk.supply.spares import count_spares
from pipeline.methods.scores.life.settings import LifeSettings

PRICE, SOON = 1e6, "2025-06-01"
FINDING = ["transformer_id", "verdict", "remedy", "added_failure_rate", "due_on", "deferred_until"]


def plan(fleet, findings=(), budget=None, lead_months=1, columns=None, **settings):
    """`fleet` gives each transformer's probability, cost of lost supply and verdict."""
    supply = SupplySettings(spare_lead_time_months=lead_months)
    life = LifeSettings(annual_budget=budget)
    terms = Terms(date(2025, 3, 1), life, GridSettings(), supply, PlanSettings(**settings))
    names = ["probability", "usual_cost_per_failure", "verdict"]
    rows = pd.DataFrame.from_dict(fleet, "index", columns=names)
    rows = rows.assign(asset_id=rows.index, transformer_id=rows.index).reset_index(drop=True)
    rows = rows.assign(
        **dict.fromkeys(("cost", "replacement_cost", "loss_given_fault"), PRICE),
        **dict.fromkeys(("is_supply_assumed", "is_spare", "is_unfit"), False),
        **dict.fromkeys(("equipment_loss", "supply_loss", "added_failure_rate"), 0.0),
        **dict.fromkeys(("due_year", "group", "mended_probability"), np.nan),
        kind="transformer", substation="S", provenance="own", retired_on=pd.NaT,
        probability_source="life model", cost_source="registry", usual_basis="network",
        outage_hours=720.0, usual_lasting_mva=rows["usual_cost_per_failure"] / 720 / 5000,
        yearly_shortfall_mva=None, spare_group=pd.Series(None, rows.index, "str"),
        age_years=40.0, effective_age_years=40.0, cohort_hazard_ratio=1.0,
    ).assign(**columns or {})  # fmt: skip
    found = pd.DataFrame(
        [(*row, *(SOON, None)[len(row) - 4 :]) for row in findings], columns=FINDING
    )
    scores = {
        "verdict": rows,
        "finding": found.astype(dict.fromkeys(FINDING[4:], "datetime64[us]")),
        "transformer_life": rows,
        "life_model": pd.DataFrame({"weibull_shape": [3.0], "weibull_scale_years": [60.0]}),
    }
    made = work_plan(rows, count_spares(rows, supply), scores, terms)
    tables = made._asdict() | replacement_tables(made.work_plan, scores, terms)
    return tables | {"summary": made.work_plan_summary.iloc[0]}


def listed(tables, *columns, table="work_plan"):
    rows = tables[table].sort_values(["asset_id", "remedy"])[list(columns)]
    return rows.astype(object).where(rows.notna(), None).to_numpy().tolist()


@pytest.mark.parametrize("seed", range(6))
def test_the_plan_has_the_least_discounted_cost_plus_risk_of_all(seed):
    """A and B are partners, E must be replaced by the second year, and the load grows."""
    random = np.random.default_rng(seed)
    fleet = {
        name: (random.uniform(0.01, 0.1), random.uniform(0, 5e6), "routine") for name in "ABCDE"
    }
    yearly_cost = PRICE / sum(1.06**-year for year in range(35))
    wear = [1 - np.exp(((40 + t) / 60) ** 3 - ((41 + t) / 60) ** 3) for t in range(3)]
    a_year = 1 + seed % 2

    def total(years):
        money = 0
        for (chance, supply, _), replaced in zip(fleet.values(), years, strict=True):
            for t in range(3):
                loss = PRICE + supply * 1.05**t
                old, new = (chance + wear[t] - wear[0]) * loss, 0.001 * loss
                money += (old if t < replaced else new + yearly_cost) / 1.06**t
        return money

    def is_allowed(years):
        is_affordable = all(years.count(t) <= a_year for t in range(3))
        return is_affordable and (years[0] != years[1] or years[0] == 3) and years[4] <= 1

    columns = {"group": [0, 0, 1, 2, 3], "due_year": [np.nan] * 4 + [2026]}
    found = plan(fleet, (), (a_year + 0.5) * PRICE, columns=columns, years=3, load_growth=0.05)
    years = found["work_plan"].set_index("asset_id")["year"] - 2025
    best = min(map(total, filter(is_allowed, product(range(4), repeat=5))))
    assert total(years.reindex(list(fleet), fill_value=3)) == pytest.approx(best)
    assert found["summary"]["status"] == "optimal"
    paid = sum(yearly_cost / 1.06**t for year in years for t in range(year, 3))
    assert found["summary"]["risk_left"] == pytest.approx(best - paid)


def test_a_take_out_is_never_put_off_and_what_it_crowds_out_is_shown_late():
    fleet = {"ARC": (0.3, 0, "take out"), "WET": (0.03, 0, "maintain")}
    findings = [("ARC", "take out", "repair inside", 0.3), ("WET", "maintain", "dry", 0.02)]
    found = plan(fleet, findings, budget=1e5)
    assert listed(found, "year", "cost", "is_over_budget", "late_reason") == [
        [2025, 3e5, True, None],
        [2026, 3e4, False, "budget"],
    ]
    assert found["work_plan"]["risk_removed"][1] == pytest.approx(0.97 * np.expm1(0.02) * PRICE)
    assert found["work_plan_year"]["is_over_budget"].tolist() == [True] + [False] * 9
    assert found["summary"]["jobs_waiting"] == 1
    found = plan(fleet, findings, budget=0)
    assert listed(found, "asset_id", "late_reason", table="waiting_work") == [["WET", "budget"]]


def test_a_small_overdue_repair_goes_before_what_pays():
    fleet = {"LEAK": (0.01, 0, "maintain"), "OLD": (0.1, 9e7, "routine")}
    found = plan(fleet, [("LEAK", "maintain", "repair", 0.0, "2024-01-01")], budget=PRICE)
    assert listed(found, "year", "late_reason") == [[2025, "overdue"], [2026, None]]


def test_an_investigation_has_its_tests_and_a_provision_unless_its_remedy_is_known():
    fleet = dict.fromkeys(("GAS", "WET"), (0.15, 0, "investigate")) | {"TRIP": (0.3, 0, "take out")}
    findings = [
        ("GAS", "investigate", "locate the fault", 0.12),
        ("TRIP", "take out", "locate the fault", 0.3),
        ("WET", "investigate", "dry", 0.12),
    ]
    assert listed(plan(fleet, findings), "asset_id", "remedy", "cost") == [
        ["GAS", "locate the fault", 3e3],
        ["GAS", "provision", pytest.approx(9e4)],
        ["TRIP", "locate the fault", 3e3],
        ["TRIP", "provision", 3e5],
        ["WET", "dry", 3e4],
        ["WET", "locate the fault", 3e3],
    ]


def test_a_transformer_is_mended_while_its_replacement_is_on_order():
    fleet = {"DOUBT": (0.3, 9e7, "resample"), "SPENT": (0.2, 0, "replace")}
    findings = [
        ("DOUBT", "resample", "test again", 0.3),
        ("SPENT", "maintain", "dry", 0.01),
        ("SPENT", "replace", "replace", 0.12, "2025-09-01"),
    ]
    found = plan(fleet, findings, lead_months=18, cost_shares={"dry": 0.1})
    assert listed(found, "year", "remedy", "cost", "late_reason", "order_by") == [
        [2025, "dry", 1e5, None, None],
        [2026, "replace", PRICE, "lead time", pd.Timestamp("2025-03-01")],
    ]


def test_deferred_work_waits_for_its_day_and_is_not_late():
    fleet = {"ARC": (0.3, 0, "take out"), "WET": (0.1, 9e7, "investigate")}
    findings = [
        ("ARC", "take out", "repair inside", 0.3, "2026-02-01", "2026-02-01"),
        ("WET", "maintain", "dry", 0.05, "2027-05-01", "2027-05-01"),
    ]
    assert listed(plan(fleet, findings), "year", "late_reason") == [[2026, None], [2027, None]]


def test_partners_are_not_replaced_in_one_year_and_the_riskier_goes_first():
    fleet = {"A": (0.1, 0, "replace"), "B": (0.2, 0, "replace")}
    found = plan(fleet, [(name, "replace", "replace", 0.1) for name in fleet], columns={"group": 0})
    assert listed(found, "year", "late_reason") == [[2026, "partner"], [2025, None]]


def test_short_work_is_told_to_avoid_a_partners_outage_but_a_take_out_is_not():
    fleet = {"ARC": (0.3, 0, "take out"), "WET": (0.01, 0, "maintain")}
    findings = [("ARC", "take out", "repair inside", 0.3), ("WET", "maintain", "dry", 0.005)]
    found = plan(fleet, findings, columns={"group": 0})
    assert listed(found, "year", "not_with") == [[2025, None], [2025, "ARC"]]


def test_spares_are_bought_unless_a_replacement_makes_them_idle():
    fleet = dict.fromkeys("ABC", (0.03, 1e5, "routine"))
    found = plan(fleet, lead_months=12, columns={"spare_group": "G"}, years=2)
    assert listed(found, "asset_id", "year", "need", "cost") == [["G #1", 2026, "stock", PRICE]]
    found = plan({"A": (0.2, 1e7, "watch")}, lead_months=12, columns={"spare_group": "G"})
    assert listed(found, "remedy") == [["replace"]]
    assert listed(found, "late_reason", table="waiting_work") == [["replacement"]]


def test_an_assumed_load_is_no_reason_to_replace_a_sound_transformer():
    fleet = {"ALONE": (0.01, 9e7, "routine"), "WORN": (0.2, 9e7, "watch")}
    assert listed(plan(fleet), "asset_id") == [["ALONE"], ["WORN"]]
    assert listed(plan(fleet, columns={"is_supply_assumed": True}), "asset_id") == [["WORN"]]


def test_the_plan_says_how_much_of_it_rests_on_placeholders():
    fleet, findings = {"WET": (0.01, 0, "maintain")}, [("WET", "maintain", "dry", 0.005)]
    assert plan(fleet, findings)["summary"]["placeholder_share"] == 1
    assert plan(fleet, findings, cost_shares={"dry": 0.1})["summary"]["placeholder_share"] == 0


@pytest.mark.parametrize("seed", range(5))
def test_on_any_fleet_the_tables_agree_and_no_called_for_job_is_lost(seed):
    random = np.random.default_rng(seed)
    fleet = {
        f"T{n}": (random.uniform(0.05, 0.2), random.uniform(0, 4e6), "watch") for n in range(8)
    }
    work = [("maintain", "dry"), ("replace", "replace"), ("take out", "change the bushing")]
    findings = [
        (name, *work[kind], 0.02, f"{random.integers(2024, 2028)}-06-01")
        for name, kind in product(fleet, range(3))
        if random.random() < 0.3
    ]
    columns = {"group": random.integers(4, size=8), "spare_group": random.choice(["X", "Y"], 8)}
    budget = random.uniform(0.5, 2.5) * PRICE
    found = plan(fleet, findings, budget, 12, columns, years=4)
    jobs, years, summary = found["work_plan"], found["work_plan_year"], found["summary"]

    everything = pd.concat([jobs, found["waiting_work"]]).set_index(["asset_id", "remedy"])
    for name, _, remedy, _, due_on in findings:
        job = everything.loc[name, remedy]
        assert job["year"] <= int(due_on[:4]) or isinstance(job["late_reason"], str)
    by_year = jobs.groupby("year")["cost"].sum().reindex(years["year"], fill_value=0)
    assert years["cost"].tolist() == pytest.approx(by_year.tolist())
    assert (years["cost"] <= budget).all()
    renewals = jobs[jobs["remedy"] == "replace"].set_index("asset_id")["year"]
    planned = found["transformer_life"].set_index("transformer_id")["planned_year"]
    assert planned.dropna().to_dict() == renewals.to_dict()
    assert found["replacement_plan"]["cost"].tolist() == [
        PRICE * (renewals == y).sum() for y in by_year.index
    ]
    groups = dict(zip(fleet, columns["group"], strict=True))
    assert len({(groups[name], year) for name, year in renewals.items()}) == len(renewals)
    options = found["budget_option"].set_index("annual_budget")
    assert options.loc[budget, "risk_left"] == summary["risk_left"]
    assert options["risk_left"].iloc[-1] <= options["risk_left"].iloc[0]


def test_replacing_late_and_replacing_early_are_both_priced():
    columns = {"due_year": 2025.0, "added_failure_rate": 0.1}
    years = plan({"OLD": (0.1, 0, "watch")}, budget=1, columns=columns)["replacement_plan"]
    assert years["units_deferred"].tolist() == [1] * 10
    chance = 1 - np.exp((40 / 60) ** 3 - (41 / 60) ** 3 - 0.1)
    assert years["deferred_risk"][0] == pytest.approx(chance * PRICE)
    young = plan({"NEW": (0.1, 0, "watch")}, columns=columns | {"age_years": 6.0})[
        "replacement_plan"
    ]
    assert young["stranded_value"][0] == pytest.approx(PRICE * 0.0286 * (35 - 6))


def test_the_later_years_follow_the_cohorts_lifetime():
    columns = {"due_year": 2025.0, "cohort_hazard_ratio": 3.0}
    made = plan({"OLD": (0.1, 0, "watch")}, budget=1, columns=columns, years=2, discount_rate=0)
    now, later = 1 - np.exp(-3 * np.diff((np.array([40, 41, 42]) / 60) ** 3))
    assert made["replacement_plan"]["deferred_risk"][0] == pytest.approx(now * PRICE)
    assert made["summary"]["risk_left"] == pytest.approx((0.1 + 0.1 + later - now) * PRICE)


def test_a_cost_for_no_known_remedy_is_refused():
    with pytest.raises(ValueError, match='"dyr" has no cost'):
        PlanSettings(cost_shares={"dyr": 0.1})


def test_a_tank_is_opened_once_for_a_known_fault_and_an_unknown_one():
    findings = [("A", "take out", "repair inside", 0.1), ("A", "take out", "locate the fault", 0.1)]
    made = plan({"A": (0.3, 0, "take out")}, findings)
    assert listed(made, "remedy", "cost") == [["locate the fault", 3e3], ["repair inside", 3e5]]


def test_a_replacement_that_only_pays_waits_for_a_deferral():
    wet = ("A", "maintain", "dry", 0.01, "2027-03-01", "2027-03-01")
    made = plan({"A": (0.05, 5e7, "maintain")}, [wet])
    assert ["replace", 2027] in listed(made, "remedy", "year")


def test_a_needless_spare_keeps_no_money_from_a_replacement():
    fleet = dict.fromkeys("ABC", (0.2, 2e7, "routine")) | {"D": (0.03, 5e6, "routine")}
    groups = {"spare_group": pd.Series(["G", "G", "G", None], dtype="str")}
    made = plan(fleet, budget=PRICE, lead_months=8, columns=groups)
    assert ["buy a spare", "replacement"] in listed(
        made, "remedy", "late_reason", table="waiting_work"
    )
    spent = made["work_plan_year"]["cost"]
    assert spent.is_monotonic_decreasing


def test_a_lead_time_counts_calendar_months():
    due = ("A", "replace", "replace", 0.0, "2028-12-31")
    made = plan({"A": (0.002, 0, "replace")}, [due], lead_months=12)
    assert listed(made, "order_by") == [[pd.Timestamp("2027-12-31")]]
