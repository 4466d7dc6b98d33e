"""The power flow, against pypowsybl's flows and a linear program over the bus angles."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from benchmarks.contingency import study_of
from pipeline.methods.risk.flow.circuit import build_circuit
from pipeline.methods.risk.flow.contingency import LOAD_SHARES
from pipeline.methods.risk.flow.factors import Factors
from pipeline.sources.networks import powsybl, read_network
from tests.support import real_file

RTS24_SHED_MW = {
    **{"LINE-2-6": 31, "LINE-6-10": 31, "TWT-3-24": 12.27, "LINE-15-24": 12.27},
    **{"LINE-11-13": 4.318, "LINE-14-16": 15.945},
}


def least_shed(branches, load, most):
    """`branches` has ends, x, limit and shift. The unknowns are angles, flows, output and shed."""
    buses, count = len(load), len(branches)
    incidence = np.zeros((count, buses))
    for row, (one, other) in enumerate(branches["ends"]):
        incidence[row, [one, other]] = 1, -1
    b = 100 / branches["x"].to_numpy()
    ohm = np.c_[-b[:, None] * incidence, np.eye(count), np.zeros((count, 2 * buses))]
    kirchhoff = np.c_[np.zeros((buses, buses)), -incidence.T, np.eye(buses), np.eye(buses)]
    bounds = [(None, None)] * buses + [(-mw, mw) for mw in branches["limit"]]
    bounds += [(0, mw) for mw in most] + [(min(mw, 0), max(mw, 0)) for mw in load]
    return linprog(
        np.r_[np.zeros(2 * buses + count), load > 0],
        A_eq=np.r_[ohm, kirchhoff],
        b_eq=np.r_[-b * np.radians(branches["shift"]), load],
        bounds=bounds,
    ).fun


def random_network(seed, buses=9, count=12):
    random = np.random.default_rng(seed)
    ends = [(bus, random.integers(bus)) for bus in range(1, buses)]
    ends += [random.choice(buses, 2, replace=False) for _ in range(count - len(ends))]
    branches = pd.DataFrame({"ends": ends, "x": random.uniform(0.02, 0.3, count)}).assign(
        limit=random.uniform(30, 120, count), shift=random.choice([0, 0, 0, 2.0], count)
    )
    most = random.uniform(40, 250, buses) * (np.arange(buses) % 4 == 0)
    return branches, random.uniform(-10, 40, buses), most


def solved(branches, load, most, out=(), has_shape=False):
    buses = pd.DataFrame({"kind": "busbar", "load_mw": load, "max_mw": most}).rename("B{}".format)
    lines = branches.rename(columns={"x": "reactance_pu", "limit": "rated_mva"}).assign(kind="line")
    parts = pd.concat([buses, lines.rename("L{}".format)]).reset_index(names="component_id")
    links = [
        {"from_id": f"B{bus}", "to_id": f"L{line}", "phase_shift_deg": shift * (end == 0)}
        for line, (ends, shift) in branches[["ends", "shift"]].iterrows()
        for end, bus in enumerate(ends)
    ]
    parts["is_out"] = parts["component_id"].isin([f"L{line}" for line in out])
    return study_of(parts, pd.DataFrame(links), has_shape).solve()


@pytest.mark.parametrize("seed", range(8))
def test_the_shed_is_the_least_whatever_else_is_out(seed):
    branches, *buses = network = random_network(seed)
    out = {2, 10} if seed % 2 else set()
    found = solved(*network, out)
    for line, row in found.iterrows():
        shed = least_shed(branches.drop(out | {line}), *buses)
        intact = least_shed(branches.drop(out - {line}), *buses)
        usual = least_shed(branches.drop(line), *buses) - least_shed(branches, *buses)
        assert row[["shed_mw", "added_mw", "usual_lasting_mw"]].tolist() == pytest.approx(
            [shed, max(shed - intact, 0), max(usual, 0)], abs=1e-3
        )


def test_the_curve_gives_the_shed_at_lighter_loads():
    branches, load, most = random_network(5)
    curves = solved(branches, load, most, has_shape=True)["shed_curve"].dropna()
    assert len(curves) > 2
    for line, curve in curves.items():
        for share, mw in list(zip(LOAD_SHARES, json.loads(curve), strict=True))[5::9]:
            buses = np.where(load > 0, share * load, load), most
            added = least_shed(branches.drop(line), *buses) - least_shed(branches, *buses)
            assert mw == pytest.approx(max(added, 0), abs=1e-3)


def test_rts24_at_60_percent_of_its_ratings():
    pytest.importorskip("pypowsybl")
    components, links = read_network(real_file("case24_ieee_rts.m"), [], True).values()
    assert not study_of(components, links).solve()["shed_mw"].any()
    components["limit_mva"] *= 0.6
    found = study_of(components, links).solve().set_index("asset_id")
    expected = pd.Series(RTS24_SHED_MW).reindex(found.index, fill_value=0)
    assert found["shed_mw"].tolist() == pytest.approx(expected.tolist(), abs=0.01)
    assert found.loc["LINE-2-6", "limiting_id"] == "LINE-6-10"


@pytest.mark.parametrize("name", ["case24_ieee_rts.m", "cgmes_full.zip", "ieee300"])
def test_the_flows_are_pypowsybls(name, tmp_path):
    """Between them these have taps, phase shifters, a series capacitor and three windings."""
    pypowsybl = pytest.importorskip("pypowsybl")
    if name.endswith(".m"):
        powsybl.save_matpower_case(real_file(name).read_text(), path := tmp_path / "case.mat")
    elif name == "ieee300":
        pypowsybl.network.create_ieee300().save(path := tmp_path / "case.xiidm", "XIIDM")
    else:
        path = real_file(name)
    grid = pypowsybl.network.load(path)
    pypowsybl.loadflow.run_dc(grid)
    components, links = read_network(path, ["CB"], True).values()
    study = study_of(components.assign(limit_mva=1.0 * (components["kind"] != "breaker")), links)
    circuit, ids = build_circuit(study.components, study.links), study.components["asset_id"]
    injected = -pd.concat([grid.get_generators()["p"], grid.get_loads()["p"]])
    dispatch = injected.reindex(ids[circuit.controls["owner"]]).fillna(0).to_numpy()
    ours = pd.Series(Factors(circuit).flows(dispatch), ids[circuit.branches["owner"]]).abs()

    theirs = grid.get_branches()["p1"].abs().dropna()
    assert len(theirs) > 10
    assert ours[theirs.index].tolist() == pytest.approx(theirs.tolist(), abs=0.01)
    for star, flows in grid.get_3_windings_transformers()[["p1", "p2", "p3"]].abs().iterrows():
        assert sorted(ours[star]) == pytest.approx(sorted(flows), abs=0.01)


def outcome(*paths, **columns):
    """A path has a source, (id, reactance, rating) for each part, and (id, MW) for its load."""
    parts, links = {}, []
    for source, *between, (town, mw) in paths:
        parts |= {source: {"kind": "source"}, town: {"kind": "load", "load_mw": mw}}
        for name, x, mva in between:
            parts[name] = {"kind": "line" if x else "breaker", "reactance_pu": x, "limit_mva": mva}
        names = [source, *(one[0] for one in between), town]
        links += pairwise(names)
    rows = pd.DataFrame.from_dict(parts, "index")
    for column, marked in columns.items():
        is_marked = pd.Series(rows.index.isin(marked), rows.index)
        rows[column] = is_marked.map({True: "2020-01-01"}) if column == "retired_on" else is_marked
    ends = pd.DataFrame(links, columns=["from_id", "to_id"])
    return study_of(rows.reset_index(names="component_id"), ends).solve().set_index("asset_id")


def test_a_take_out_that_still_carries_load_leaves_its_feeder_at_risk():
    path = "S", ("feeder", 0.1, 200), ("T", 0.3, 30), ("town", 20)
    assert outcome(path, is_out=["T"], is_idle=[]).loc["feeder", "lasting_mw"] == 20
    assert outcome(path, is_out=["T"]).loc["feeder", "lasting_mw"] == 0


def test_a_retired_transformer_backs_nobody():
    pair = [("S", (name, 0.3, 30), ("town", 25)) for name in "AB"]
    assert outcome(*pair).loc["A", "lasting_mw"] == 0
    found = outcome(*pair, retired_on=["B"])
    assert found.loc["A", ["lasting_mw", "usual_lasting_mw"]].tolist() == [25, 25]


def test_a_closed_breaker_keeps_its_rating():
    found = outcome(
        ("S", ("A", 0.1, 40), ("town", 30)), ("S", ("Q", None, 20), ("B", 0.1, 40), ("town", 30))
    )
    assert found.loc["A", ["added_mw", "limiting_id"]].tolist() == [10, "Q"]


def test_a_rating_that_binds_anyway_is_not_named_for_another_outage():
    short = [("G", (name, 0.1, 20), ("city", 50)) for name in ("Ga", "Gb")]
    pair = [("S", (name, 0.1, 20), ("town", 30)) for name in "AB"]
    found = outcome(*short, *pair, ("S", ("spur", 0.1, 20), ("farm", 5)))
    assert found.loc["A", ["added_mw", "limiting_id"]].tolist() == [10, "B"]
    assert pd.isna(found.loc["spur", "limiting_id"])
