"""Grid risk through the real pipeline, read back from mart."""

import io
from itertools import product

import numpy as np
import pandas as pd
import pytest

from tests.support import PUBLISHED, real_file

AS_OF = ("--as-of", "2024-12-31")

# A ring of three sectors, with a second breaker between two of them.
FAULT = {"bus": 0.02, "T1": 0.05, "G1": 0.01}
COST = {"bus": 1e5, "T1": 4e6, "G1": 9e6}
BREAKERS = {"a": ("bus", "T1"), "b": ("bus", "T1"), "c": ("T1", "G1"), "d": ("G1", "bus")}
FAILS = {"a": 0.1, "b": 0.05, "c": 0.08, "d": 0.02}


def root_risks(fault, fails):
    """The sum over all 16 states of the breakers."""
    risks = dict.fromkeys(fault, 0.0)
    for root, state in product(fault, product([False, True], repeat=len(fails))):
        failed = dict(zip(fails, state, strict=True))
        chance = np.prod([p if failed[name] else 1 - p for name, p in fails.items()])
        reached = {root}
        for name in list(fails) * 2:
            if failed[name] and reached & set(BREAKERS[name]):
                reached |= set(BREAKERS[name])
        risks[root] += fault[root] * chance * sum(COST[sector] for sector in reached)
    return risks


def put_ring(workspace, fault=FAULT, fails=FAILS):
    kinds = {"bus": "busbar", "T1": "transformer", "G1": "generator"}
    components = [
        {"component_id": name, "kind": kind, "cost": COST[name], "fault_probability": fault[name]}
        for name, kind in kinds.items()
    ] + [
        {"component_id": name, "kind": "breaker", "failure_probability": p}
        for name, p in fails.items()
    ]
    workspace.inbox("network_components", [row | {"substation": "North"} for row in components])
    links = [{"from_id": name, "to_id": end} for name in fails for end in BREAKERS[name]]
    workspace.inbox("network_links", links)


def test_the_published_line_model_matches_the_paper(workspace):
    workspace.inbox("lines", (PUBLISHED / "chesf_lines.csv").read_text())
    workspace.inbox("line_lifetimes", (PUBLISHED / "chesf_line_lifetimes.csv").read_text())
    workspace.cli("run", *AS_OF)

    terms = workspace.rows("SELECT term, estimate FROM mart.line_model WHERE model = 'published'")
    printed = {
        "intercept": 5.475641,
        "voltage_kv": 0.010621,
        "length_km": -0.008360,
        "environment": -0.993833,
        "third_party": -0.880710,
    }
    assert dict(terms) == pytest.approx(printed, abs=1e-4)
    ours = workspace.sql("SELECT * FROM mart.line_reliability WHERE model = 'published'")
    table = pd.read_csv(PUBLISHED / "chesf_reliability.csv")
    both = table.merge(ours, "left", on=["line_id", "cause", "months"])
    assert np.allclose(both["reliability_x"], both["reliability_y"], rtol=0, atol=1e-4)
    likeliest = "SELECT asset_id, action FROM mart.maintenance_priority ORDER BY probability DESC"
    assert workspace.rows(likeliest)[0] == ("STD-NTD-R1", "secure right of way")  # 45 records.


def test_sector_risks_match_every_breaker_state_before_and_after_a_breaker_leaves(workspace):
    for fails in (FAILS, {name: FAILS[name] for name in "acd"}):
        put_ring(workspace, fails=fails)
        workspace.cli("run", *AS_OF)
        found = workspace.rows("SELECT sector_id, root_risk FROM mart.sector_risk")
        assert dict(found) == pytest.approx(root_risks(FAULT, fails))


def test_a_worsening_gas_sample_raises_its_substations_risk_the_same_night(workspace):
    put_ring(workspace, FAULT | {"T1": None})
    workspace.inbox("transformers", "transformer_id,commissioned_on\nT1,1995\n")
    header = "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm,co_ppm\n"
    workspace.inbox("chromatography", header + "T1,2024-06-01,10,5,0,3,4,100\n")
    workspace.cli("run", "--as-of", "2024-12-30")
    workspace.inbox("chromatography", header + "T1,2024-12-31,2500,900,600,1100,90,300\n", "2.csv")
    workspace.cli("run", *AS_OF)

    [(before,), (after,)] = workspace.rows(
        "SELECT risk FROM mart.substation_risk_history WHERE substation = 'North' ORDER BY as_of"
    )
    [(chance,)] = workspace.rows("SELECT failure_probability_1y FROM mart.transformer_life")
    assert after > before
    assert after == pytest.approx(sum(root_risks(FAULT | {"T1": chance}, FAILS).values()))


def test_an_outage_log_reaches_the_forecast_and_the_indicators(workspace):
    workspace.configure("[grid]\nobserved_from = 2024-01-01\ncustomers_served = 1000\n")
    workspace.inbox("lines", "line_id,length_km\nL1,40\nL2,60\n")
    workspace.inbox(
        "outages",
        "asset_id,started_at,ended_at,customers\nL1,2024-03-01 00:00,2024-03-02 00:00,50\n",
    )
    workspace.cli("run", *AS_OF)
    history = (
        "SELECT failures, days_observed, days_survived FROM mart.line_forecast ORDER BY line_id"
    )
    assert workspace.rows(history) == [(1, 365, 305), (0, 366, 366)]
    system = "SELECT dec_hours, fec FROM mart.outage_indicators WHERE scope = 'system'"
    assert workspace.rows(system) == [pytest.approx((1.2, 0.05))]


def test_a_pandapower_network_is_scored_with_default_costs(workspace):
    for dataset in ("network_components", "network_links"):
        workspace.cli("load", dataset, real_file("mv_oberrhein.json"))
    assert "missing cost" in workspace.cli("score", *AS_OF).err
    [found] = workspace.rows("SELECT count(*), sum(cost) FROM mart.sector_risk")
    busbars = 177 * 2e5 * (20 / 138) ** 0.8 + 2 * 2e5 * (110 / 138) ** 0.8
    transformers = 2 * 5e6 * (110 / 138) ** 0.2
    assert found == (6, pytest.approx(busbars + 181 * 1e6 + 153 * 2e6 + transformers, rel=1e-5))


def test_what_if(workspace):
    def change(*arguments):
        printed = workspace.cli("what-if", "--format", "csv", *arguments).out
        risks = pd.read_csv(io.StringIO(printed))
        assert risks["substation"][0] == "(all)"
        return risks["change"][0]

    def expected(fault=FAULT, fails=FAILS):
        before, after = root_risks(FAULT, FAILS), root_risks(fault, fails)
        return pytest.approx(sum(after.values()) - sum(before.values()), abs=0.01)

    assert "run `gridhealth score`" in workspace.cli("what-if", "--replace", "T1", code=1).err
    put_ring(workspace)
    workspace.cli("run", *AS_OF)

    assert change("--overhaul", "c") == expected(fails=FAILS | {"c": 0.002})
    assert change("--replace", "T1", "--overhaul", "a") == expected(
        FAULT | {"T1": 0.001}, FAILS | {"a": 0.002}
    )
    [(removed,)] = workspace.rows(
        "SELECT risk_removed FROM mart.breaker_risk WHERE breaker_id = 'a'"
    )
    assert change("--overhaul", "a", "--probability", 0) == pytest.approx(-removed, abs=0.01)

    assert "Did you mean T1?" in workspace.cli("what-if", "--replace", "T11", code=1).err
    assert "not a breaker" in workspace.cli("what-if", "--overhaul", "T1", code=1).err
    workspace.cli("what-if", code=2)
    workspace.cli("what-if", "--replace", "T1", "--probability", "nan", code=2)
