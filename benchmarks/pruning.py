"""How much risk the network's default pruning misses."""

from unittest import mock

from benchmarks.network import synthetic_network, with_loads
from pipeline.methods.risk.sectors.network import network_risk
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.risk.supply import network as supply


def _supply_missed() -> dict[str, float]:
    """Of the load that stuck breakers cut off, by following one or two at once instead of three."""
    components, links = synthetic_network(120)
    risk, spread = network_risk(components, links, GridSettings()), {}
    for most in (1, 2, 3):
        with mock.patch.object(supply, "_MOST_STUCK", {120: most}):
            found = supply.cut_off(with_loads(components), risk, GridSettings().max_unexplored)
        spread[most] = found.components["spread_mva"].sum()
    return {f"supply_with_{most}_stuck": 1 - spread[most] / spread[3] for most in (1, 2)}


def measure() -> dict[str, float]:
    """The share of each risk that is missed, against a run that prunes far less."""
    network = synthetic_network(480)
    usual = network_risk(*network, GridSettings())
    finer = network_risk(*network, GridSettings(max_unexplored=1e-6))
    missed = {
        name: 1 - usual.sectors[name] / finer.sectors[name]
        for name in ("root_risk", "total_risk", "external_risk")
    }
    missed["risk_removed"] = 1 - usual.breakers["risk_removed"] / finer.breakers["risk_removed"]
    return _supply_missed() | {
        f"{name}_{summary}": float(shares.agg(summary))
        for name, shares in missed.items()
        for summary in ("median", "max")
    }
