"""Scores a synthetic network of 10,000 sectors."""

import resource
import sys
import time

import numpy as np
import pandas as pd

from pipeline.methods.risk.sectors.network import network_risk
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.risk.supply.network import cut_off

SECTORS = 10_000
MAX_BREAKERS = 20
BREAKER_PROBABILITY = 0.01
# The yearly fault probability and the cost of each kind.
KINDS = {"busbar": (0.005, 2e5), "line": (0.02, 1e6), "transformer": (0.005, 5e6)}


def synthetic_network(sectors: int, seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A meshed grid in which most busbars have all 20 breakers.

    Busbars are coupled in pairs by a breaker. Lines join nearby busbars, which makes short cycles
    and parallel circuits. The other bays feed transformers.
    """
    random = np.random.default_rng(seed)
    busbars = 2 * (sectors // 24)
    components = [(f"bus {bus}", "busbar", *KINDS["busbar"]) for bus in range(busbars)]
    links: list[tuple[str, str]] = []
    free_bays = np.full(busbars, MAX_BREAKERS)

    def protect(bus: int, other: str) -> None:
        breaker = f"breaker {len(links) // 2}"
        components.append((breaker, "breaker", BREAKER_PROBABILITY, np.nan))
        links.extend([(f"bus {bus}", breaker), (breaker, other)])
        free_bays[bus] -= 1

    for bus in range(0, busbars, 2):
        protect(bus, f"bus {bus + 1}")
        free_bays[bus + 1] -= 1
    for number in range(sectors - busbars):
        near = int(random.choice(np.flatnonzero(free_bays)))
        far = (near + int(random.integers(2, 12))) % busbars
        kind = "line" if free_bays[far] and random.random() < 0.8 else "transformer"
        components.append((f"{kind} {number}", kind, *KINDS[kind]))
        for bus in (near, far) if kind == "line" else (near,):
            protect(bus, f"{kind} {number}")
    frame = pd.DataFrame(components, columns=["component_id", "kind", "probability", "cost"])
    return frame.assign(substation="synthetic"), pd.DataFrame(links, columns=["from_id", "to_id"])


def with_loads(components: pd.DataFrame) -> pd.DataFrame:
    """A load at each transformer, and a source at every fiftieth busbar."""
    return components.assign(
        asset_id=components["component_id"],
        is_out=False,
        is_spare=False,
        load_mva=20.0 * (components["kind"] == "transformer"),
        is_source=(components["kind"] == "busbar") & (components.index % 50 == 0),
    )


def measure() -> dict[str, float]:
    components, links = synthetic_network(SECTORS)
    started = time.perf_counter()
    result = network_risk(components, links, GridSettings())
    seconds = time.perf_counter() - started
    cut_off(with_loads(components), result, GridSettings().max_unexplored)
    with_supply = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    bays = pd.concat([result.breakers["from_sector_id"], result.breakers["to_sector_id"]])
    return {
        "sectors": len(result.sectors),
        "breakers": len(result.breakers),
        "full_busbars": int((bays.value_counts() == MAX_BREAKERS).sum()),
        "seconds": seconds,
        "seconds_with_lost_supply": with_supply,
        "peak_memory_mb": peak / (1e6 if sys.platform == "darwin" else 1e3),
        "max_unexplored_probability": float(result.sectors["unexplored_probability"].max()),
    }
