"""Network risk against a sum over every state of the breakers, and against Monte Carlo."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pipeline.methods.risk.sectors import accidents
from pipeline.methods.risk.sectors.network import network_risk
from pipeline.methods.risk.settings import GridSettings

COLUMNS = ["component_id", "kind", "probability", "cost"]


def score(components, links, **options):
    frame = pd.DataFrame(components, columns=COLUMNS).assign(substation="S")
    return network_risk(
        frame, pd.DataFrame(links, columns=["from_id", "to_id"]), GridSettings(**options)
    )


def score_graph(fault, cost, ends, fails, **options):
    """Scores one busbar a sector. Sectors and breakers come back in the order given."""
    components = [(f"s{i}", "busbar", fault[i], cost[i]) for i in range(len(cost))]
    components += [(f"b{i}", "breaker", p, np.nan) for i, p in enumerate(fails)]
    links = [(f"b{i}", f"s{sector}") for i, pair in enumerate(ends) for sector in pair]
    return score(components, links, **options)


def random_graph(seed, sectors, breakers, worst=0.1):
    random = np.random.default_rng(seed)
    ends = [(i, random.integers(i)) for i in range(1, sectors)]
    ends.append(ends[0])  # Always one pair in parallel.
    ends += [random.choice(sectors, 2, replace=False) for _ in range(breakers - len(ends))]
    fault, cost = 10 ** random.uniform(-4, -1, sectors), 10 ** random.uniform(3, 7, sectors)
    return fault, cost, np.array(ends), random.uniform(0, worst, breakers)


def outcomes(failed, fault, cost, ends):
    """For each row of `failed` and each sector: its piece, and that piece's cost and faults."""
    states, sectors = len(failed), len(cost)
    state, breaker = np.nonzero(failed)
    nodes = ends[breaker] + sectors * state[:, None]
    graph = coo_array((np.ones(len(nodes)), nodes.T), shape=(states * sectors,) * 2)
    piece = connected_components(graph, directed=False)[1].reshape(states, sectors)
    sums = [np.bincount(piece.ravel(), np.tile(values, states))[piece] for values in (cost, fault)]
    return piece, *sums


def every_state(fails):
    failed = (np.arange(2 ** len(fails))[:, None] >> np.arange(len(fails)) & 1).astype(bool)
    return failed, np.where(failed, fails, 1 - fails).prod(axis=1)


@pytest.mark.parametrize("seed", range(25))
def test_risks_match_the_sum_over_every_breaker_state(seed):
    sectors = 2 + seed % 9
    fault, cost, ends, fails = random_graph(seed, sectors, min(14, sectors + 2 + seed % 5))
    if seed % 4 == 0:
        fails[:] = 0.1
    if seed % 5 == 0:
        fails[1], fails[-1] = 0, 1
    failed, chance = every_state(fails)
    _, lost, faults = outcomes(failed, fault, cost, ends)
    any_failed = failed @ (ends[:, :, None] == np.arange(sectors)).any(axis=1)
    whole = lost @ fault
    numbers = np.arange(len(chance))
    removed = [chance @ (whole - whole[numbers & ~(1 << i)]) for i in range(len(fails))]

    result = score_graph(fault, cost, ends, fails)

    assert np.allclose(result.sectors["root_risk"], fault * (chance @ lost), rtol=1e-5)
    assert np.allclose(result.sectors["total_risk"], chance @ (lost * faults), rtol=1e-5)
    external = fault * (chance @ (lost * any_failed))
    assert np.allclose(result.sectors["external_risk"], external, rtol=1e-5)
    assert np.allclose(result.breakers["risk_removed"], removed, rtol=1e-4)
    assert result.sectors["unexplored_probability"].max() < 1e-7


@pytest.mark.parametrize("threshold", [0.5, 50])
def test_the_threshold_keeps_exactly_the_accidents_that_reach_it(threshold):
    fault, cost, ends, fails = random_graph(3, sectors=5, breakers=8)
    failed, chance = every_state(fails)
    piece, lost, _ = outcomes(failed, fault, cost, ends)
    risks = {}
    for state, root in np.ndindex(piece.shape):
        inside = failed[state] & (piece[state, ends[:, 0]] == piece[state, root])
        key = (f"s{root}", ", ".join(f"b{i}" for i in np.flatnonzero(inside)))
        risks[key] = risks.get(key, 0) + fault[root] * chance[state] * lost[state, root]
    major = pd.Series(risks).loc[lambda risk: risk >= threshold]

    result = score_graph(fault, cost, ends, fails, risk_threshold=threshold)

    listed = result.accidents.set_index(["root_sector_id", "failed_breakers"])["risk"]
    assert 5 < len(major) < len(risks)
    assert listed.to_dict() == pytest.approx(major.to_dict())
    assert listed.is_monotonic_decreasing
    by_root = major.groupby(level=0).sum().reindex(result.sectors["sector_id"], fill_value=0)
    assert np.allclose(result.sectors["root_risk"], by_root)
    unfiltered = score_graph(fault, cost, ends, fails).components["risk"]
    assert np.allclose(result.components["equipment_loss"], unfiltered)


def test_a_large_network_matches_monte_carlo(monkeypatch):
    monkeypatch.setattr(accidents, "_BATCH", 20_000)
    fault, cost, ends, fails = random_graph(0, sectors=500, breakers=800, worst=0.04)
    # Rare, huge losses would leave the simulation's own standard error unreliable.
    fault, cost, fails = fault.clip(0.01), cost.clip(1e6), fails.clip(0.01)
    failed = np.random.default_rng(1).random((8000, len(fails))) < fails
    _, lost, faults = outcomes(failed, fault, cost, ends)

    sectors = score_graph(fault, cost, ends, fails).sectors

    assert sectors["unexplored_probability"].max() < 1e-4
    for column, samples in [("root_risk", lost * fault), ("total_risk", lost * faults)]:
        error = samples.std(axis=0) / np.sqrt(len(samples))
        gap = np.abs(sectors[column] - samples.mean(axis=0))
        assert (gap < 5 * error + 0.002 * sectors[column]).all()
        assert sectors[column].sum() == pytest.approx(samples.sum(axis=1).mean(), rel=0.002)


def test_faults_that_spread_without_end_are_cut_short_and_flagged(monkeypatch):
    monkeypatch.setattr(accidents, "_ROOT_LIMIT", 1000)
    result = score_graph(*random_graph(0, sectors=100, breakers=500, worst=0.5))
    assert result.sectors["may_be_understated"].all()
    assert result.sectors["unexplored_probability"].between(0.01, 1).all()
    assert set(result.problems["problem"]) == {"too many accidents"}


BUS, UNIT = ("bus", "busbar", 0.1, 100.0), ("unit", "transformer", 0.2, 1000.0)


def breaker(name, probability=0.1):
    return name, "breaker", probability, np.nan


def test_a_sector_sums_costs_combines_probabilities_and_shares_its_risk():
    result = score([UNIT, BUS], [("bus", "unit"), ("unit", "bus")])
    sector = result.sectors.iloc[0]
    assert (sector["sector_id"], sector["cost"]) == ("bus", 1100)
    assert sector["root_risk"] == pytest.approx((1 - 0.9 * 0.8) * 1100)
    assert result.components["risk"].tolist() == pytest.approx([308 * 2 / 3, 308 / 3])
    assert result.problems.empty


def test_breakers_in_series_have_an_empty_sector_between_them():
    links = [("bus", "a"), ("a", "b"), ("b", "unit")]
    sectors = score([BUS, UNIT, breaker("a"), breaker("b")], links).sectors.set_index("sector_id")
    assert sectors.loc["(a to b)", ["components", "cost", "root_risk"]].tolist() == [0, 0, 0]
    assert sectors.loc["bus", "root_risk"] == pytest.approx(0.1 * (100 + 0.01 * 1000))


def test_a_bypassed_breaker_saves_nothing():
    result = score([BUS, UNIT, breaker("a")], [("bus", "a"), ("a", "unit"), ("bus", "unit")])
    assert result.problems["problem"].tolist() == ["bypassed breaker"]
    assert result.breakers["risk_removed"].tolist() == [0]
    assert result.sectors["root_risk"].tolist() == pytest.approx([308])


def test_a_misspelt_link_is_named_and_its_sector_flagged():
    result = score([BUS, UNIT, breaker("a")], [("bus", "a"), ("a", "unti"), ("bus", "bus")])
    assert set(zip(result.problems["problem"], result.problems["subject"], strict=True)) == {
        ("link to nothing", "unti"),
        ("link to itself", "bus"),
        ("breaker without two neighbours", "a"),
        ("no links", "unit"),
    }
    assert result.sectors["may_be_understated"].all()
    assert result.breakers["risk_removed"].isna().all()


def test_a_breaker_with_three_neighbours_is_taken_never_to_open():
    other = ("line", "line", 0.0, 10.0)
    result = score([BUS, UNIT, other, breaker("a")], [("a", "bus"), ("a", "unit"), ("a", "line")])
    assert result.sectors["root_risk"].tolist() == pytest.approx([0.28 * 1110])
    assert "3 neighbours" in result.problems["detail"].item()


def test_any_tangle_is_scored_and_never_below_each_sectors_own_loss():
    for seed in range(40):
        random = np.random.default_rng(seed)
        kinds = random.choice(["breaker", "busbar"], random.integers(1, 9))
        components = [(str(i), kind, random.choice([0, 0.1, 1]), 5) for i, kind in enumerate(kinds)]
        links = random.integers(len(kinds) + 1, size=(random.integers(10), 2)).astype(str)
        result = score(components, links)
        sectors = result.sectors
        assert (sectors["root_risk"] >= sectors["fault_probability"] * sectors["cost"] - 1e-9).all()
        assert result.components["risk"].sum() == pytest.approx(sectors["root_risk"].sum())
        assert sectors["sector_id"].is_unique
        assert not result.problems.duplicated(["problem", "subject"]).any()
