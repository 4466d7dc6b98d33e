"""Sums over the accidents (Cordeiro et al., equations 5 to 9)."""

from dataclasses import dataclass
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from pipeline.methods.risk.sectors.accidents import Accidents, Floats, SectorGraph, explore
from pipeline.methods.risk.settings import GridSettings


class MajorAccident(NamedTuple):
    risk: float
    probability: float
    cost: float
    sectors: list[int]
    """The root first."""
    breakers: list[int]


@dataclass
class Risks:
    """By sector, except for `removed` and `major`."""

    root: Floats
    """Equation 8: of the accidents that start in the sector, money a year."""
    total: Floats
    """Equation 9: of all the accidents that reach it."""
    external: Floats
    """Equation 5: the part of `root` in which a breaker fails."""
    loss_given_fault: Floats
    """The mean cost of a fault that starts here, whatever the threshold."""
    unexplored: Floats
    removed: Floats
    """By breaker: the expected loss that would go if it never failed, whatever the threshold."""
    major: list[MajorAccident]


def sum_risks(
    graph: SectorGraph, fault_probability: Floats, cost: Floats, settings: GridSettings
) -> Risks:
    """The risks from the accidents that reach the threshold, and the largest of those."""
    count, threshold, listed = graph.sectors, settings.risk_threshold, settings.max_accidents
    risks = Risks(
        root=np.zeros(count),
        total=np.zeros(count),
        external=np.zeros(count),
        loss_given_fault=np.zeros(count),
        unexplored=np.zeros(count),
        removed=np.zeros(graph.breakers),
        major=[],
    )
    cost = np.append(cost, 0)  # Of graph.nowhere.
    for accidents, unexplored in explore(graph, settings.max_unexplored):
        root, costs = accidents.root, cost[accidents.reached]
        whole_cost, fault = costs.sum(axis=1), fault_probability[root]
        # What is not explored costs at least as much as the accident that it grows from.
        weight = accidents.probability + unexplored
        exact = fault * accidents.probability * whole_cost
        risk = np.where(exact >= threshold, exact, 0) if threshold else fault * weight * whole_cost

        by_root = np.bincount(root, risk, count)
        risks.root += by_root
        if accidents.size:
            risks.external += by_root
        each_reached = np.repeat(risk, accidents.size + 1)
        risks.total += np.bincount(accidents.reached.ravel(), each_reached, count + 1)[:count]
        risks.loss_given_fault += np.bincount(root, weight * whole_cost, count)
        risks.unexplored += np.bincount(root, unexplored, count)
        for j in range(accidents.size):
            spared = (costs[:, j + 1 :] * (accidents.needs[:, j + 1 :] >> j & 1)).sum(axis=1)
            risks.removed += np.bincount(
                accidents.failed[:, j], fault * weight * spared, graph.breakers
            )

        least = risks.major[-1].risk if len(risks.major) == listed else threshold
        found = _largest(graph, accidents, fault, whole_cost, least, listed)
        risks.major = nlargest(listed, risks.major + found)
    return risks


def _largest(
    graph: SectorGraph, accidents: Accidents, fault: Floats, cost: Floats, least: float, listed: int
) -> list[MajorAccident]:
    probability = fault * accidents.probability
    risk = probability * cost
    rows = np.flatnonzero((risk >= least) & (risk > 0))
    rows = rows[np.argsort(-risk[rows], kind="stable")[:listed]]
    return [
        MajorAccident(
            risk[row],
            probability[row],
            cost[row],
            [sector for sector in accidents.reached[row].tolist() if sector != graph.nowhere],
            accidents.failed[row].tolist(),
        )
        for row in rows
    ]
