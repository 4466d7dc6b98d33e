"""The network's risk by sector, component and breaker (Cordeiro et al., sections 3 to 7)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.methods.risk.sectors.accidents import Floats, SectorGraph
from pipeline.methods.risk.sectors.sums import MajorAccident, Risks, sum_risks
from pipeline.methods.risk.sectors.topology import NOWHERE, Topology, find_sectors, problems
from pipeline.methods.risk.settings import GridSettings


@dataclass(frozen=True)
class NetworkRisk:
    sectors: pd.DataFrame
    components: pd.DataFrame
    """The rows given, breakers aside, with their sector and their share of its risks."""
    breakers: pd.DataFrame
    """The breakers given, with their two sectors and `risk_removed`."""
    accidents: pd.DataFrame
    problems: pd.DataFrame
    topology: Topology
    graph: SectorGraph
    major: list[MajorAccident]
    """The rows of `accidents`, in the graph's numbering."""


def network_risk(
    components: pd.DataFrame, links: pd.DataFrame, settings: GridSettings
) -> NetworkRisk:
    """Scores components that have component_id, kind, substation, probability and cost.

    A breaker's probability is of failing to open; any other's is of a fault within a year.
    """
    components = components.reset_index(drop=True)
    topology = find_sectors(components, links)
    count, is_member = len(topology.sector_ids), topology.sector_of != NOWHERE
    is_edge = (topology.sides != NOWHERE).all(axis=1)
    members, edges = components[is_member], components[is_edge]
    sector = topology.sector_of[is_member]

    with np.errstate(divide="ignore"):  # A certain fault.
        log_no_fault = np.log1p(-members["probability"].to_numpy(float))
    fault_probability = 0 - np.expm1(np.bincount(sector, log_no_fault, count))
    cost = np.bincount(sector, members["cost"].to_numpy(float), count).astype(float)
    graph = SectorGraph(count, topology.sides[is_edge], edges["probability"].to_numpy(float))
    risks = sum_risks(graph, fault_probability, cost, settings)

    is_cut_short = risks.unexplored > settings.max_unexplored
    sectors = pd.DataFrame(
        {
            "sector_id": pd.array(topology.sector_ids, dtype="str"),
            "substation": components["substation"].reindex(topology.lead).array,
            "components": np.bincount(sector, minlength=count),
            "fault_probability": fault_probability,
            "cost": cost,
            "root_risk": risks.root,
            "total_risk": risks.total,
            "external_risk": risks.external,
            "unexplored_probability": risks.unexplored,
            "may_be_understated": topology.is_doubtful | is_cut_short,
        }
    )
    cut_short = problems(
        topology.sector_ids[is_cut_short],
        "too many accidents",
        "error",
        [
            f"{share:.2%} of its faults spread too far to follow, so its risks are lower bounds."
            for share in risks.unexplored[is_cut_short]
        ],
    )
    return NetworkRisk(
        sectors=sectors,
        components=_component_risks(members, sectors.iloc[sector], risks.loss_given_fault[sector]),
        breakers=_breaker_risks(components, topology, sectors, risks)[~is_member],
        accidents=_accidents(risks.major, topology, edges["component_id"].tolist()),
        problems=pd.concat([topology.problems, cut_short], ignore_index=True),
        topology=topology,
        graph=graph,
        major=risks.major,
    )


def _component_risks(
    members: pd.DataFrame, sectors: pd.DataFrame, loss_given_fault: Floats
) -> pd.DataFrame:
    """Splits a sector's risk by who would start the fault. `sectors` has a row for each member."""
    sectors = sectors.set_axis(members.index)
    together = members["probability"].groupby(sectors["sector_id"]).transform("sum")
    share = (members["probability"] / together).fillna(0)
    return members.assign(
        sector_id=sectors["sector_id"],
        share=share,
        risk=share * sectors["root_risk"],
        external_risk=share * sectors["external_risk"],
        yearly_faults=share * sectors["fault_probability"],
        equipment_loss=share * sectors["fault_probability"] * loss_given_fault,
        loss_given_fault=loss_given_fault,
        may_be_understated=sectors["may_be_understated"],
    )


def _breaker_risks(
    components: pd.DataFrame, topology: Topology, sectors: pd.DataFrame, risks: Risks
) -> pd.DataFrame:
    one, other = (sectors.reindex(side).set_axis(components.index) for side in topology.sides.T)
    removed = np.full(len(components), np.nan)
    removed[(topology.sides != NOWHERE).all(axis=1)] = risks.removed
    return components.assign(
        substation=components["substation"].fillna(one["substation"]).fillna(other["substation"]),
        from_sector_id=one["sector_id"],
        to_sector_id=other["sector_id"],
        risk_removed=removed,
        may_be_understated=one["may_be_understated"].eq(True)
        | other["may_be_understated"].eq(True),
    )


def _accidents(major: list[MajorAccident], topology: Topology, breakers: list[str]) -> pd.DataFrame:
    names = topology.sector_ids.tolist()
    rows = [
        (
            rank,
            names[accident.sectors[0]],
            ", ".join(sorted(breakers[breaker] for breaker in accident.breakers)),
            ", ".join(names[sector] for sector in accident.sectors),
            accident.probability,
            accident.cost,
            accident.risk,
        )
        for rank, accident in enumerate(major, start=1)
    ]
    text = ["root_sector_id", "failed_breakers", "sectors_reached"]
    return pd.DataFrame(rows, columns=["rank", *text, "probability", "cost", "risk"])
