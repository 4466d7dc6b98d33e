"""The power flow through the real pipeline, on one small synthetic network.

grid - Q1 - WEST - town (10 MW) - SPUR - farms (4 MW) - open tie - BACK (3 MVA) - grid
grid - T1 and T2 (20 MVA each) - port (30 MW)
"""

import io
from itertools import pairwise
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from pipeline.jobs.scoring.scores import power_flow
from pipeline.methods.risk.flow.contingency import Study
from tests.jobs.scoring.test_grid import score
from tests.workspace import Workspace

COMPONENTS = """\
component_id,kind,Reactance (pu),rated_mva,load_mw,Normally open,Customers,fault_probability
grid,source,,,,,,
Q1,breaker,,,,,,
WEST,line,0.1,30,,,,0.1
town,load,,,10,,900,
SPUR,line,0,30,,,,0.1
farms,load,,,4,,100,
tie,switch,,,,yes,,
BACK,line,0.1,3,,,,0.1
T1,transformer,0.2,20,,,,0.02
T2,transformer,0.2,20,,,,0.02
port,load,,,30,,1000,
island,load,,,2,,0,
"""
CHAINS = ["grid Q1 WEST town SPUR farms tie BACK grid", "grid T1 port T2 grid"]
LINKS = [
    {"from_id": one, "to_id": other}
    for names in map(str.split, CHAINS)
    for one, other in pairwise(names)
]
HOURS = pd.date_range("2024-12-01", periods=48, freq="h")
SHAPE = np.tile([1, 0.75, 0.5], 16)


@pytest.fixture(scope="module")
def scored(new_database, tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("flow"), new_database(migrated=True))
    workspace.inbox("network_components", COMPONENTS)
    workspace.inbox("network_links", LINKS)
    workspace.inbox("transformers", "transformer_id,rated_mva,cooling\nT1,20,\nT2,20,\nF,40,ONAF\n")
    workspace.inbox(
        "loading", {"transformer_id": "T1", "measured_at": HOURS, "load_mva": 15 * SHAPE}
    )
    fans = "Transformer,Timestamp,Load (MVA),Ambient,Fans running\n"
    fans += "F,2024-07-01 00:00,32,25,0\nF,2024-07-01 01:00,32,25,0\n"
    workspace.inbox("loading", fans, "fans.csv")
    workspace.cli("run", "--as-of", "2024-12-30")
    return workspace


def test_a_tie_restores_what_its_feeder_can_carry(scored):
    rows = "SELECT asset_id, shed_mw, lasting_mw, limiting_id FROM mart.contingency ORDER BY 1"
    assert scored.rows(rows) == [
        ("BACK", 0, 0, None),
        ("SPUR", 4, 1, None),
        ("T1", 10, 10, "T2"),
        ("T2", 10, 10, "T1"),
        ("WEST", 14, 11, None),
    ]
    assert "Closing open switches restores 3.0 MW" in " ".join(
        scored.cli("explain", "WEST").out.split()
    )


def test_lost_supply_follows_the_loads_shape_and_the_customers(scored):
    supply = scored.sql("SELECT * FROM mart.supply_risk").set_index("asset_id")
    assert set(supply.loc[["WEST", "T1"], "basis"]) == {"power flow"}
    # Over the three hours, the port lacks 10, 2.5 and 0 MW. The grid's sector trips all 44 MW.
    assert supply.loc["T1", "unserved_mwh"] == pytest.approx(720 * 12.5 / 3 + 34 * 0.75, rel=0.01)
    # Any fault behind Q1 trips its 1,000 customers, of 2,000. If Q1 sticks, the port's go too.
    faults = 0.19 / 2
    assert supply.loc["SPUR", "fec"] == pytest.approx(faults * (1000 + 0.01 * 1000) / 2000)
    assert (
        supply.loc["SPUR", "fec"]
        < supply.loc["SPUR", "dec_hours"]
        < supply.loc["WEST", "dec_hours"]
    )


def test_what_is_amiss_is_named(scored):
    named = set(scored.rows("SELECT problem, subject FROM mart.network_problems"))
    assert {("zero reactance", "SPUR"), ("load with no source", "island")} <= named


def test_fans_that_are_off_heat_it_and_lower_its_rating(scored):
    hot = "SELECT max_hot_spot_c FROM mart.thermal_ageing WHERE transformer_id = 'F'"
    pu = 32 / 24
    assert scored.rows(hot) == [
        (pytest.approx(25 + 50 * ((1 + 6 * pu**2) / 7) ** 0.8 + 15 * pu**1.3),)
    ]
    rating = "SELECT normal_mva FROM mart.transformer_rating WHERE transformer_id = 'F'"
    assert min(scored.rows(rating)) == (pytest.approx(24, abs=0.05),)


def test_a_night_with_nothing_new_does_not_solve_again(scored):
    def night():
        power_flow._last.clear()
        with mock.patch.object(Study, "solve", autospec=True, side_effect=Study.solve) as solve:
            scored.cli("score", "--as-of", "2024-12-31")
        return solve.call_count, scored.rows("SELECT asset_id, unserved_mwh FROM mart.supply_risk")

    before = scored.rows("SELECT asset_id, unserved_mwh FROM mart.supply_risk")
    assert night() == (0, before)
    scored.load("network_components", "component_id,kind,rated_mva\nBACK,line,5\n")
    assert night()[0] == 1


def test_a_tripped_transformer_has_no_rating_backs_nobody_and_its_work_can_be_deferred(scored):
    """Last on this fleet, as it changes it."""
    scored.load("events", "transformer_id,occurred_at,kind\nT2,2024-12-29,differential_trip\n")
    scored.cli("score", "--as-of", "2024-12-30")
    ratings = "SELECT max(short_emergency_mva) FROM mart.transformer_rating_history "
    assert scored.rows(ratings + "WHERE transformer_id = 'T2' AND as_of = '2024-12-30'") == [(0,)]

    decision = {"transformer_id": "T2", "decided_at": "2024-12-31"}
    decision |= {
        "decision": "defer",
        "decided_by": "Ana",
        "reason": "No crew",
        "until": "2026-02-01",
    }
    scored.load("decisions", [decision])
    scored.cli("score", "--as-of", "2024-12-31")
    shed = "SELECT shed_mw, intact_shed_mw, usual_lasting_mw FROM mart.contingency"
    assert scored.rows(f"{shed} WHERE asset_id = 'T1'") == [(30, 10, 10)]
    assert scored.rows("SELECT yearly_cost FROM mart.supply_risk WHERE asset_id = 'T2'") == [(0,)]
    jobs = "SELECT remedy, year, late_reason FROM mart.work_plan WHERE asset_id = 'T2' ORDER BY 1"
    assert scored.rows(jobs) == [("locate the fault", 2026, None), ("provision", 2026, None)]


def test_a_radial_network_needs_no_reactances_for_its_ties():
    components = pd.read_csv(io.StringIO(COMPONENTS)).rename(columns={"Normally open": "is_open"})
    tables = score(
        network_components=components.assign(is_open=components["is_open"].notna()),
        network_links=LINKS,
        queries={"scoring/solved_contingencies": pd.DataFrame()},
    )
    assert tables["contingency"]["lasting_mw"].tolist() == [0, 1, 10, 10, 11]


def line(name, **more):
    return {"component_id": name, "kind": "line", "reactance_pu": 0.1, "rated_mva": 8} | more


@pytest.mark.parametrize(
    ("second", "problem", "basis"),
    [
        (line("B", rated_mva=1), "sheds with nothing out", "power flow"),
        (line("B", reactance_pu=-0.1), "no power flow", "network"),
        (line("B", reactance_pu=None), "missing reactance", "power flow"),
        (line("B", rated_mva=0), "missing rating", "power flow"),
    ],
)
def test_unsound_data_never_fails_the_night(second, problem, basis):
    ends = [
        {"component_id": "grid", "kind": "source"},
        {"component_id": "town", "kind": "load", "load_mva": 10},
    ]
    links = [{"from_id": end, "to_id": name} for end in ("grid", "town") for name in "AB"]
    tables = score(
        network_components=[*ends, line("A"), second],
        network_links=links,
        queries={"scoring/solved_contingencies": pd.DataFrame()},
    )
    assert problem in set(tables["network_problems"]["problem"])
    assert set(tables["supply_risk"]["basis"]) == {basis}
