"""The grid score on snapshots in memory. Every result is also held against its table."""

import re

import numpy as np
import pandas as pd
import pytest

from pipeline.config import Config
from pipeline.jobs.scoring.scores import grid
from pipeline.methods.risk.settings import GridSettings
from tests.jobs.scoring.outage_log import LINES, LOG, outage
from tests.support import ROOT, snapshot

MIGRATION = "".join(
    (ROOT / "sql/migrations" / name).read_text(encoding="utf-8")
    for name in (
        "0001/53_grid.sql",
        "0002/60_consequence.sql",
        "0003/70_power_flow.sql",
        "0003/72_plan.sql",
    )
)
TABLES = dict(re.findall(r"CREATE TABLE mart\.(\w+)_history \(\n(.*?)\n\);", MIGRATION, re.DOTALL))


def score(as_of="2024-12-31", settings=None, life=None, **data):
    units = pd.DataFrame(list((life or {}).items()), columns=["transformer_id", "chance"])
    earlier = {
        "transformer_life": units.assign(
            failure_probability_1y=units["chance"],
            effective_age_years=30.0,
            cohort_hazard_ratio=1.0,
            failure_probability_1y_after_remedy=units["chance"],
            **dict.fromkeys(("due_year", "age_years", "replacement_cost"), np.nan),
            added_failure_rate=0.0,
        ),
        "life_model": pd.DataFrame({"weibull_shape": [3.5], "weibull_scale_years": [70.0]}),
        "verdict": units.assign(
            verdict="watch",
            action="watch",
            reason="Gas is C.",
            reason_pt="Gás C.",
            due_on=pd.NaT,
            service_state="in service",
        ),
        "finding": units.assign(
            verdict="watch",
            remedy="monitor",
            added_failure_rate=0.0,
            heat_worsens=False,
            due_on=pd.NaT,
            deferred_until=pd.NaT,
        ),
    }
    config = Config(grid=GridSettings(**settings or {}))
    tables = grid.score(snapshot(as_of, **data), config, earlier)
    assert set(tables) == {*TABLES, "transformer_life", "replacement_plan"}
    for name in TABLES:
        if (rows := tables[name]).empty:
            continue
        columns = dict(re.findall(r"^    ([a-z]\w+) (.*?),  --", TABLES[name], re.MULTILINE)[1:])
        assert set(rows) >= set(columns), name
        assert rows[[c for c in columns if "NOT NULL" in columns[c]]].notna().all(axis=None), name
        assert not np.isinf(rows.select_dtypes(float)).any(axis=None), name
        key = re.search(r"PRIMARY KEY \((.*)\)", TABLES[name])[1].split(", ")
        assert not rows.assign(as_of=as_of).duplicated(key).any(), name
    return tables


def test_nothing_loaded_gives_empty_tables(caplog):
    assert all(rows.empty for rows in score().values())
    assert not caplog.records


UNITS = [
    {"transformer_id": "T1", "substation": "North", "replacement_cost": 2e6},
    {"transformer_id": "T2", "substation": "South"},
    {"transformer_id": "T3", "retired_on": "2020-01-01"},
]
NETWORK = {
    "network_components": [
        {"component_id": "T1", "kind": "transformer"},
        {"component_id": "CB", "kind": "breaker"},
        {"component_id": "bus", "kind": "busbar", "cost": 1e6, "fault_probability": 0.1},
    ],
    "network_links": [{"from_id": "T1", "to_id": "CB"}, {"from_id": "CB", "to_id": "bus"}],
}


def test_the_list_works_with_no_network():
    tables = score(transformers=UNITS, lines=LINES[:1], life={"T1": 0.05, "T2": None})
    ranked = tables["maintenance_priority"]
    assert ranked["asset_id"].tolist() == ["T1", "T2", "L1"]
    expected = [0.05 * 2e6, 0.0053 * 5e6, (1 - np.exp(-0.5 * 0.002)) * 50 * 3e5]
    assert ranked["yearly_expected_loss"].tolist() == pytest.approx(expected)
    assert ranked["uses_defaults"].tolist() == [False, True, True]
    assert ranked["reason"][0] == (
        "5% chance a year of a damaging fault (life model), at a cost of 2,000,000 (registry); "
        "with no rated_mva, lost supply is not counted. Gas is C."
    )
    assert ranked["reason_pt"][0] == (
        "5% de chance ao ano de uma falha com danos (modelo de vida), ao custo de 2.000.000 "
        "(cadastro); sem rated_mva, a energia não suprida fica de fora. Gás C."
    )
    assert tables["substation_risk"]["risk"][0] == pytest.approx(expected[0] + expected[2])
    assert tables["sector_risk"].empty


def test_a_lines_loss_follows_its_forecast_and_the_damage_fraction():
    log = [*LOG, outage("2024-08-01", "2024-08-02"), outage("2024-11-01", "2024-11-02")]
    tables = score(lines=LINES, outages=log, settings={"line_damage_fraction": 0.1})
    no_trip = 1 - tables["line_forecast"]["failure_probability_1y"][0]
    ranked = tables["maintenance_priority"].set_index("asset_id")
    assert ranked.loc["L1", "yearly_expected_loss"] == pytest.approx((1 - no_trip**0.1) * 50 * 3e5)
    assert ranked["action"].to_dict() == {
        "L1": "check vegetation and shielding",
        "L2": "routine patrol",
    }


def test_the_network_takes_its_probabilities_from_the_scores_and_the_operations():
    operations = [
        {"breaker_id": "CB", "operated_at": f"{year}-01-01", "failed": year >= 2024}
        for year in range(2020, 2027)
    ]
    tables = score(transformers=UNITS, life={"T1": 0.05}, breaker_operations=operations, **NETWORK)
    fails = (1 + 0.2) / (5 + 20)
    ranked = tables["maintenance_priority"].set_index("asset_id")
    assert ranked.loc["T1", "yearly_expected_loss"] == pytest.approx(0.05 * (2e6 + fails * 1e6))
    assert ranked.loc["CB", "yearly_expected_loss"] == pytest.approx(fails * (0.05e6 + 0.1 * 2e6))
    assert ranked.loc["CB", ["action", "substation"]].tolist() == ["overhaul", "North"]
    assert tables["network_problems"].empty


def test_a_breaker_is_routine_only_if_it_has_worked_and_little_hangs_on_it():
    def action(busbar_faults, operations):
        components = [*NETWORK["network_components"]]
        components[2] = components[2] | {"fault_probability": busbar_faults}
        log = [{"breaker_id": "CB", "operated_at": "2024-01-01", "failed": False}][:operations]
        data = NETWORK | {"network_components": components, "breaker_operations": log}
        ranked = score(transformers=UNITS, **data)["maintenance_priority"]
        return ranked.set_index("asset_id").loc["CB", "action"]

    assert [action(0.5, 1), action(0.5, 0), action(0.1, 1)] == [
        "overhaul",
        "trip test",
        "trip test",
    ]
    assert action(0.01, 1) == "routine maintenance"


def test_default_prices_and_rates_go_by_rating_and_voltage():
    sizes = [{"rated_mva": 600, "voltage_kv": 500}, {"rated_mva": 2.5, "voltage_kv": 69}]
    components = [{"component_id": f"T{i}", "kind": "transformer"} | s for i, s in enumerate(sizes)]
    found = score(network_components=components)["component_risk"]
    assert found["fault_probability"].tolist() == [0.0057, 0.0094]


def test_a_given_probability_wins_but_not_in_silence():
    given = [{"component_id": "T1", "kind": "transformer", "fault_probability": 0.0}]
    tables = score(transformers=UNITS, life={"T1": 0.05}, network_components=given)
    assert tables["component_risk"]["risk"].tolist() == [0]
    assert "given probability below the model's" in set(tables["network_problems"]["problem"])


def test_a_broken_network_is_scored_named_and_warned_of(caplog):
    components = [
        {"component_id": "T3", "kind": "transformer"},
        {"component_id": "T1", "kind": "transformer"},
        {"component_id": "CB", "kind": "breaker", "fault_probability": 0.3},
    ]
    tables = score(transformers=UNITS, **NETWORK | {"network_components": components})
    found = tables["network_problems"].groupby("problem")["subject"].agg(set).to_dict()
    assert found["link to nothing"] == {"bus"}
    assert found["missing cost"] == found["retired unit"] == {"T3"}
    assert found["probability in the wrong column"] == {"CB"}
    assert "link to nothing (1, such as bus)" in caplog.text
    ranked = tables["maintenance_priority"].set_index("asset_id")
    assert ranked.index.tolist() == ["T2", "T1", "CB"]
    assert "may be understated" in ranked.loc["T1", "reason"]
    assert ranked.loc["CB", "action"] == "correct its links"


def test_links_alone_are_all_links_to_nothing():
    problems = score(network_links=NETWORK["network_links"])["network_problems"]
    assert sorted(problems["subject"]) == ["CB", "T1", "bus"]
