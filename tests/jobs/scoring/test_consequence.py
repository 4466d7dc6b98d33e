"""Ratings, lost supply, spares and the plan through the real pipeline, on one small fleet."""

import io

import numpy as np
import pandas as pd
import pytest

from tests.workspace import Workspace

AS_OF = ("--as-of", "2024-12-31")
CONFIG = """
[life]
annual_budget = 6_000_000
[supply]
value_of_lost_load = 1000
transformer_repair_hours = 500
spare_hours = 100
"""
TRANSFORMERS = """\
transformer_id,substation,rated_mva,hv_kv,commissioned_on,transfer_mva,is_spare,parallel_group
LONE,Hill,20,138,1990,,,
TWIN1,Town,40,138,1990,,,
TWIN2,Town,40,138,1990,,,
OTHER_KV,Town,10,69,1990,2,,
APART,Town,30,138,1990,,,east
BUSY1,Port,20,138,1990,,,
BUSY2,Port,20,138,1990,,,
SPARE,Town,30,138,1990,,yes,
RADIAL,Farm,25,138,1990,,,
NOWHERE,,40,138,1990,,,
UNRATED,Hill,,,1990,,,
"""
# grid - Q1 - RADIAL, under its id in the model - Q2 - bus and load; and bus - Q3 - spur
COMPONENTS = """component_id,kind,fault_probability,failure_probability,load_mva
grid,source,,,
uuid-7,transformer,0.2,,
bus,busbar,0.01,,
farms,load,,,8
spur,line,0.1,,
Q1,breaker,,0.01,
Q2,breaker,,0.01,
Q3,breaker,,0.05,
"""
LINKS = "from_id,to_id\ngrid,Q1\nQ1,uuid-7\nuuid-7,Q2\nQ2,bus\nbus,farms\nbus,Q3\nQ3,spur\n"
HOURS = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h")[::7]
# The two peak at different hours, so their sum never reaches the sum of their peaks.
BUSY = {
    name: (15 + 4 * np.cos(2 * np.pi * (HOURS.hour - peak) / 24)).to_numpy().round(1)
    for name, peak in (("BUSY1", 12), ("BUSY2", 19))
}


@pytest.fixture(scope="module")
def scored(new_database, tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("consequence"), new_database(migrated=True))
    workspace.configure(CONFIG)
    workspace.inbox("transformers", TRANSFORMERS)
    workspace.inbox("aliases", "system,alias,asset_id\nmodel,uuid-7,RADIAL\n")
    workspace.inbox("network_components", COMPONENTS)
    workspace.inbox("network_links", LINKS)
    for name, mva in BUSY.items():
        readings = {"transformer_id": name, "measured_at": HOURS, "load_mva": mva, "ambient_c": 20}
        workspace.inbox("loading", pd.DataFrame(readings), f"{name}.csv")
    workspace.cli("run", *AS_OF)
    return workspace


@pytest.fixture(scope="module")
def supply(scored):
    return scored.sql("SELECT * FROM mart.supply_risk").set_index("asset_id")


def what_if(workspace, *arguments):
    printed = workspace.cli("what-if", "--format", "csv", *arguments).out
    return pd.read_csv(io.StringIO(printed), index_col="substation")


def test_a_lone_transformer_outranks_its_twin_backed_double(scored):
    ranked = scored.sql("SELECT * FROM mart.maintenance_priority").set_index("asset_id")
    lone, twin = ranked.loc["LONE"], ranked.loc["TWIN1"]
    assert lone["rank"] < twin["rank"]
    assert lone["equipment_loss"] < twin["equipment_loss"]
    assert lone["supply_loss"] == pytest.approx(lone["probability"] * 0.6 * 20 * 500 * 1000)
    assert lone["yearly_expected_loss"] == pytest.approx(
        lone["equipment_loss"] + lone["supply_loss"]
    )
    assert "lost supply is not counted" in ranked.loc["UNRATED", "reason"]


def test_the_registry_says_who_backs_whom(supply):
    unserved = supply.loc[["TWIN1", "OTHER_KV", "APART"], "unserved_mva"]
    assert unserved.tolist() == pytest.approx([0, 6 - 2, 18])
    assert "assumed at 60% of rating" in supply.loc["LONE", "reason"]
    assert supply.loc["LONE", "reason_pt"] == (
        "Sem outro em paralelo, até 12,0 MVA de uma ponta de 12,0 MVA ficam sem atendimento por "
        "500 horas. A sua carga é presumida em 60% da potência nominal."
    )
    assert "no substation on record" in supply.loc["NOWHERE", "reason"]
    assert not {"SPARE", "UNRATED"} & set(supply.index)


def test_a_partner_carries_the_substations_hourly_load_up_to_its_seasons_rating(scored, supply):
    ratings = (
        "SELECT season, long_emergency_mva FROM mart.transformer_rating "
        "WHERE transformer_id = 'BUSY2'"
    )
    seasons = np.repeat(["Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"], 3)[HOURS.month % 12]
    excess = (sum(BUSY.values()) - pd.Series(dict(scored.rows(ratings)))[seasons]).clip(lower=0)
    last_year = excess[HOURS >= "2024-01-02"]
    found = supply.loc["BUSY1"]
    assert found["basis"] == "measured load"
    assert found["unserved_mva"] == pytest.approx(last_year.max(), abs=0.01)
    assert found["unserved_mwh"] == pytest.approx(500 * last_year.mean(), rel=1e-3)


def test_in_a_network_a_loss_is_counted_once_and_a_stuck_breaker_costs_switching_time(
    scored, supply
):
    assert supply.loc["RADIAL", "basis"] == "network"
    energy = supply.loc[["RADIAL", "bus", "spur"], "unserved_mwh"]
    assert energy.tolist() == pytest.approx([8 * 500, 8 * 24, 0.05 * 8 * 1])
    spared = "SELECT supply_risk_removed FROM mart.breaker_risk WHERE breaker_id = 'Q3'"
    assert scored.rows(spared) == [(pytest.approx(0.1 * 0.05 * 8 * 1000),)]
    worst = (
        "SELECT root_sector_id, unserved_mva, supply_cost FROM mart.major_accidents WHERE rank = 1"
    )
    assert scored.rows(worst) == [("RADIAL", 8, pytest.approx(8 * 500 * 1000))]


def test_spares_cover_a_lead_time_and_shorten_the_wait(scored, supply):
    spares = scored.sql("SELECT * FROM mart.spares").set_index("spare_group")
    [(chance,)] = scored.rows(
        "SELECT probability FROM mart.maintenance_priority WHERE asset_id = 'APART'"
    )
    assert spares.loc["138 kV, 30 MVA", ["transformers", "spares_held"]].tolist() == [1, 1]
    assert supply.loc["APART", "outage_hours"] == pytest.approx(100 + 400 * chance)
    # No failure 80% of the time, and at most one 97.9%.
    radial = spares.loc["138 kV, 25 MVA", ["chance_of_running_out", "spares_needed"]]
    assert radial.tolist() == pytest.approx([0.2, 1])


def test_the_plan_does_what_pays_or_is_called_for_and_explain_tells_it(scored):
    jobs = "SELECT year, asset_id, remedy, cost, need FROM mart.work_plan ORDER BY cost DESC"
    assert scored.rows(jobs) == [
        (2025, "RADIAL", "replace", 5e6, "pays"),
        (2025, "Q3", "overhaul", 5e4, "called for"),
    ]
    told = " ".join(scored.cli("explain", "uuid-7").out.split())
    for words in ("25.0 MVA normal", "cuts 8.0 MVA off", "replace in 2025, for about 5,000,000"):
        assert words in told


def test_no_figure_or_year_of_an_asset_differs_between_two_tables(scored):
    for one, other in (
        (
            "SELECT asset_id, year, cost FROM mart.work_plan WHERE remedy = 'replace'",
            "SELECT transformer_id, planned_year, replacement_cost FROM mart.transformer_life "
            "WHERE planned_year IS NOT NULL",
        ),
        (
            "SELECT year, count(*), sum(cost) FROM mart.work_plan "
            "WHERE remedy = 'replace' GROUP BY 1",
            "SELECT year, units_planned, cost FROM mart.replacement_plan WHERE cost > 0",
        ),
        (
            "SELECT year, count(*), sum(cost) FROM mart.work_plan GROUP BY 1",
            "SELECT year, jobs, cost FROM mart.work_plan_year WHERE jobs > 0",
        ),
        (
            "SELECT cost, risk_left FROM mart.work_plan_summary",
            "SELECT cost, risk_left FROM mart.budget_option WHERE annual_budget = 6e6",
        ),
        (
            "SELECT asset_id, yearly_cost FROM mart.supply_risk WHERE kind = 'transformer'",
            "SELECT asset_id, supply_loss FROM mart.maintenance_priority "
            "WHERE kind = 'transformer' AND supply_loss IS NOT NULL",
        ),
    ):
        assert sorted(scored.rows(one)) == sorted(scored.rows(other)) != []


def test_what_if_takes_a_spare_by_alias_load_growth_and_a_budget(scored, supply):
    risks = what_if(scored, "--spare", "uuid-7", "--load-growth", "50%")
    assert risks.loc["Hill", "change"] == pytest.approx(
        supply.loc["LONE", "yearly_cost"] / 2, abs=0.01
    )
    assert risks.loc["Farm", "supply_after"] == pytest.approx(0.2 * 12 * (500 - 0.8 * 400) * 1000)
    [(removed,)] = scored.rows("SELECT risk_removed FROM mart.work_plan WHERE asset_id = 'Q3'")
    assert what_if(scored, "--budget", 1e5).loc["(all)", "change"] == pytest.approx(
        -removed, abs=0.01
    )
    scored.cli("what-if", "--load-growth", 5, code=2)


def test_what_if_does_not_mix_an_old_score_with_newer_records(scored):
    """Last in this file, as it changes the fleet."""
    scored.load("transformers", "transformer_id,commissioned_on\nLONE,1950\n")
    supposed = what_if(scored, "--replace", "LONE").loc["Hill", "risk_before"]
    scored.cli("score", *AS_OF)
    risk = "SELECT risk + supply_risk FROM mart.substation_risk WHERE substation = 'Hill'"
    assert scored.rows(risk) == [(pytest.approx(supposed),)]
