"""The load that a network's accidents cut off from every source (Cordeiro et al., section 4)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.methods.risk.sectors.accidents import Floats, SectorGraph, explore
from pipeline.methods.risk.sectors.network import NetworkRisk
from pipeline.methods.risk.sectors.topology import NOWHERE, pieces, problems
from pipeline.methods.risk.supply.reach import SupplyGraph

# Sectors in the network -> how many stuck breakers at once are followed. Each accident needs a
# search of the whole network, and one more stuck breaker makes some twenty times the accidents.
_MOST_STUCK = {40: 62, 300: 3, 2000: 2, np.inf: 1}
_COLUMNS = ["sector_mva", "spread_mva", "alone_mva", "usual_alone_mva", "is_bypassed", "spared_mva"]


@dataclass(frozen=True)
class CutOff:
    components: pd.DataFrame
    """Blank where the component's island lacks a source or a load.

    sector_mva   cut off while its sector is out
    spread_mva   the mean that stuck breakers add to that
    alone_mva    cut off once a transformer has been isolated from the rest of its sector
                 (usual_alone_mva is the same, with those that are out today back in service)
    is_bypassed  all that a transformer joins is supplied without it
    spared_mva   for a breaker: the MVA a year that would not be cut off if it never stuck
    """
    accident_mva: Floats
    """For each of the major accidents."""
    problems: pd.DataFrame


def cut_off(components: pd.DataFrame, network: NetworkRisk, max_unexplored: float) -> CutOff:
    """`components` are those that `network` scored, with loads, sources and service states."""
    topology, kind = network.topology, components["kind"]
    load = components["load_mva"].fillna(0).to_numpy(float)
    is_source = components["is_source"].fillna(kind.isin(["source", "generator"])).to_numpy(bool)
    whole = SupplyGraph(topology.links, is_source, load) if load.any() else None
    found = _problems(components, whole)
    if whole is None or not whole.load_mva.any():
        blank = pd.DataFrame(np.nan, components.index, _COLUMNS)
        return CutOff(blank, np.full(len(network.major), np.nan), found)

    count, sector = len(topology.sector_ids), topology.sector_of
    is_member, is_edge = sector != NOWHERE, (topology.sides != NOWHERE).all(axis=1)
    sources, loads = (
        np.bincount(sector[is_member], x[is_member], count) for x in (is_source, load)
    )
    sectors = SupplyGraph(topology.sides[is_edge], sources > 0, loads)
    own = sectors.load_cut_off(np.arange(count)[:, None])
    faults = network.sectors["fault_probability"].to_numpy()
    mean, spared = _over_accidents(network.graph, sectors, faults, max_unexplored)

    table = {name: np.full(len(components), np.nan) for name in _COLUMNS}
    table["sector_mva"][is_member] = own[sector[is_member]]
    table["spread_mva"][is_member] = np.maximum(mean - own, 0)[sector[is_member]]
    table["spared_mva"][is_edge] = spared
    transformers = np.flatnonzero(kind == "transformer")
    for name, is_out in (("alone_mva", "is_out"), ("usual_alone_mva", "is_spare")):
        table[name][transformers] = _cut_off_alone(whole, transformers, components[is_out])
    table["is_bypassed"][transformers] = whole.is_bypassed(transformers)
    island = pieces(len(components), topology.links)
    serves_load = np.bincount(island, whole.load_mva)[island] > 0

    width = max((len(accident.sectors) for accident in network.major), default=1)
    reached = np.full((len(network.major), width), count)
    for row, accident in zip(reached, network.major, strict=True):
        row[: len(accident.sectors)] = accident.sectors
    return CutOff(
        pd.DataFrame(table, components.index)[serves_load].reindex(components.index),
        sectors.load_cut_off(reached),
        found,
    )


def _cut_off_alone(whole: SupplyGraph, transformers: np.ndarray, is_out: pd.Series) -> np.ndarray:
    """Return the load that each transformer's loss adds to that of those which are out anyway."""
    out, each = np.flatnonzero(is_out), transformers[:, None]
    others = np.where(out == each, whole.nodes, out)
    return whole.load_cut_off(np.c_[others, each]) - whole.load_cut_off(others)


def _over_accidents(
    graph: SectorGraph, sectors: SupplyGraph, fault_probability: Floats, max_unexplored: float
) -> tuple[Floats, Floats]:
    """By sector, the mean MVA that its fault cuts off; by breaker, the MVA a year that it adds."""
    mean, spared = np.zeros(graph.sectors), np.zeros(graph.breakers)
    most_stuck = next(most for size, most in _MOST_STUCK.items() if graph.sectors <= size)
    for accidents, unexplored in explore(graph, max_unexplored, most_stuck):
        # What is not explored cuts off at least as much as the accident that it grows from.
        weight, root = accidents.probability + unexplored, accidents.root
        had_it_opened = [
            np.where(accidents.needs >> stuck & 1, graph.nowhere, accidents.reached)
            for stuck in range(accidents.size)
        ]
        cases = np.concatenate([accidents.reached, *had_it_opened])
        lost, *lost_anyway = np.split(sectors.load_cut_off(cases), accidents.size + 1)
        mean += np.bincount(root, weight * lost, graph.sectors)
        for breaker, anyway in zip(accidents.failed.T, lost_anyway, strict=True):
            yearly = fault_probability[root] * weight * (lost - anyway)
            spared += np.bincount(breaker, yearly, graph.breakers)
    return mean, spared


def _problems(components: pd.DataFrame, graph: SupplyGraph | None) -> pd.DataFrame:
    ids, load = components["asset_id"], components["load_mva"]
    is_dark = (load > 0) & (graph is not None and ~graph.is_supplied)
    found = [
        problems(
            ids[(components["kind"] == "load") & load.isna()],
            "missing load",
            "error",
            "It has no load_mva, so cutting it off is counted as no loss.",
        ),
        problems(
            ids[is_dark],
            "load with no source",
            "error",
            "No path leads to it from a source, so no accident is charged with its loss.",
        ),
    ]
    return pd.concat(found, ignore_index=True)
