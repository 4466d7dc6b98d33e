"""The load that accidents cut off, against networkx and the sum over every breaker state."""

from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from pipeline.methods.risk.assets import without_open_points
from pipeline.methods.risk.sectors.network import network_risk
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.risk.supply import network, reach
from pipeline.sources.networks import read_network
from tests.support import real_file


def lost(graph, taken_out, sources, load):
    left = nx.restricted_view(graph, taken_out, [])
    supplied = [piece for piece in nx.connected_components(left) if piece & set(sources)]
    return load.sum() - load[list(set().union(*supplied))].sum()


def random_network(seed, sectors, breakers):
    random = np.random.default_rng(seed)
    ends = [(i, int(random.integers(i))) for i in range(1, sectors)]
    ends += [random.choice(sectors, 2, replace=False).tolist() for _ in range(breakers - len(ends))]
    return (
        ends,
        range(1 + seed % 2),
        random.uniform(0, 9, sectors),
        random.uniform(0, 0.2, breakers),
    )


def cut_off(ends, sources, load, fails):
    buses = pd.DataFrame({"asset_id": [f"s{i}" for i in range(len(load))], "load_mva": load})
    buses = buses.assign(kind="busbar", probability=0.01, is_source=buses.index.isin(sources))
    breakers = pd.DataFrame({"asset_id": [f"b{i}" for i in range(len(ends))], "probability": fails})
    links = [(f"b{i}", f"s{end}") for i, pair in enumerate(ends) for end in pair]
    components = pd.concat([buses, breakers.assign(kind="breaker")], ignore_index=True)
    return scored(components, pd.DataFrame(links, columns=["from_id", "to_id"]))


def scored(components, links):
    components = components.assign(component_id=components["asset_id"], cost=1.0, substation="S")
    components = components.assign(is_out=False, is_spare=False)
    return network.cut_off(
        components, network_risk(components, links, GridSettings()), 1e-4
    ).components


@pytest.mark.parametrize("seed", range(4))
def test_the_load_cut_off_matches_the_sum_over_every_breaker_state(seed):
    ends, sources, load, fails = case = random_network(seed, sectors=5, breakers=4 + seed)
    whole, states = nx.Graph(ends), list(product([0, 1], repeat=len(ends)))
    chance = np.array([np.where(state, fails, 1 - fails).prod() for state in states])
    cut = {}
    for state in states:
        stuck = nx.empty_graph(5)
        stuck.add_edges_from(end for end, failed in zip(ends, state, strict=True) if failed)
        cut[state] = np.zeros(5)
        for piece in nx.connected_components(stuck):
            cut[state][list(piece)] = lost(whole, piece, sources, load)
    spared = [
        0.01 * chance @ [(cut[s] - cut[*s[:i], 0, *s[i + 1 :]]).sum() for s in states]
        for i in range(len(ends))
    ]

    found = cut_off(*case)

    assert np.allclose(found["sector_mva"][:5], cut[states[0]])
    assert np.allclose((found["sector_mva"] + found["spread_mva"])[:5], chance @ list(cut.values()))
    assert np.allclose(found["spared_mva"][5:], spared)


def test_any_nodes_out_of_a_large_mesh_cut_off_what_networkx_finds(monkeypatch):
    monkeypatch.setattr(reach, "_CASES_AT_ONCE", 50)
    ends, sources, load, _ = random_network(1, sectors=80, breakers=100)
    cases = np.array(
        [np.random.default_rng(seed).choice(81, 4, replace=False) for seed in range(120)]
    )
    graph = reach.SupplyGraph(np.array(ends), np.isin(range(80), sources), load)
    expected = [lost(nx.Graph(ends), case, sources, load) for case in cases.tolist()]
    assert np.allclose(graph.load_cut_off(cases), expected)


def test_following_one_stuck_breaker_gives_a_close_lower_bound(monkeypatch):
    ends, sources, load, _ = random_network(0, sectors=20, breakers=26)
    exact = cut_off(ends, sources, load, 0.01)["spread_mva"].dropna()
    monkeypatch.setattr(network, "_MOST_STUCK", {np.inf: 1})
    bound = cut_off(ends, sources, load, 0.01)["spread_mva"].dropna()
    assert (bound <= exact + 1e-12).all()
    assert bound.sum() > 0.9 * exact.sum()


def test_oberrhein_loses_what_pandapower_finds_unsupplied():
    """The figures are pandapower 3.5.6's `unsupplied_buses`, with each branch out in turn."""
    frames = read_network(real_file("mv_oberrhein.json"), ["CB", "LBS"], assume_breakers=True)
    components = frames["network_components"].rename(columns={"component_id": "asset_id"})
    components, links = without_open_points(
        components.assign(in_network=True), frames["network_links"]
    )
    components = components.reset_index(drop=True)
    found = scored(components.assign(probability=0.0), links)
    lost = found["sector_mva"].set_axis(components["asset_id"])
    some = ["Line 0", "Line 28", "Line 188", "HV/MV Transformer 1"]
    assert lost[some].tolist() == pytest.approx([2.283673, 7.022449, 0, 20.687755])
    branches = components["kind"].isin(["line", "transformer"]).to_numpy()
    assert lost[branches].sum() == pytest.approx(647.742857)
