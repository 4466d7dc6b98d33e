"""How much risk the network's default pruning misses."""

from benchmarks.network import synthetic_network
from pipeline.methods.grid.network import network_risk
from pipeline.methods.grid.settings import GridSettings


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
    return {
        f"{name}_{summary}": float(shares.agg(summary))
        for name, shares in missed.items()
        for summary in ("median", "max")
    }
