"""Exact inference for a whole fleet at once, on the tables of the pgmpy model."""

from functools import lru_cache, reduce
from typing import TYPE_CHECKING

import numpy as np

from pipeline.methods.condition.model import build_model
from pipeline.methods.condition.structure import (
    GRADES,
    LEAF,
    MISSING,
    PARENTS,
    SUBSYSTEMS,
    TECHNIQUES,
)
from pipeline.methods.condition.weights import Weights

if TYPE_CHECKING:
    from pgmpy.models import DiscreteBayesianNetwork

_STATES = len(GRADES)
# Units to a pass: its arrays then stay in the processor's cache.
_BLOCK = 1024


class Network:
    """`grades` is always units by TECHNIQUES; `priors` is TECHNIQUES by GRADES."""

    def __init__(self, model: "DiscreteBayesianNetwork") -> None:
        # A row for each of the node's states, a column for each state of its parents.
        self._tables = {node: model.get_cpds(node).get_values() for node in PARENTS}
        # The circuit and the core share two parents, so the leaf needs their joint distribution.
        circuit = model.get_cpds("electric_circuit").values
        core = model.get_cpds("magnetic_core").values
        self._windings = np.einsum("cxwt,mxt->cmxwt", circuit, core).reshape(_STATES**2, -1)
        self._leaf = self._tables[LEAF][0].reshape(_STATES**3, _STATES**3)

    def reliability(self, grades: np.ndarray, priors: np.ndarray) -> np.ndarray:
        """The probability of the leaf, for each unit."""
        scores = np.empty(len(grades))
        for start in range(0, len(grades), _BLOCK):
            block = slice(start, start + _BLOCK)
            nodes = self._beliefs(grades[block], priors, PARENTS[LEAF][2:])
            windings = self._windings @ _joint(nodes, PARENTS["electric_circuit"])
            first = _outer(windings, nodes["insulation_system"])
            scores[block] = (first * (self._leaf @ _joint(nodes, PARENTS[LEAF][3:]))).sum(axis=0)
        return scores

    def subsystems(self, grades: np.ndarray, priors: np.ndarray) -> np.ndarray:
        """The probability of each grade: units by SUBSYSTEMS by GRADES."""
        nodes = self._beliefs(grades, priors, SUBSYSTEMS)
        return np.array([nodes[node] for node in SUBSYSTEMS]).transpose(2, 0, 1)

    def _beliefs(
        self, grades: np.ndarray, priors: np.ndarray, wanted: tuple[str, ...]
    ) -> dict[str, np.ndarray]:
        """The techniques, the wanted nodes and their ancestors, each as GRADES by units."""
        # MISSING, as an index, picks the last column: the prior.
        nodes = {
            technique: np.column_stack([np.eye(_STATES), prior]).take(column, axis=1)
            for technique, prior, column in zip(TECHNIQUES, priors, grades.T, strict=True)
        }

        def infer(node: str) -> None:
            if node not in nodes:
                for parent in PARENTS[node]:
                    infer(parent)
                nodes[node] = self._tables[node] @ _joint(nodes, PARENTS[node])

        for node in wanted:
            infer(node)
        return nodes

    def spread_by_test(self, grades: np.ndarray, priors: np.ndarray) -> np.ndarray:
        """For each missing test, the variance of reliability that its result would remove.

        Units by TECHNIQUES; -1 where the test is not missing.
        """
        unit, technique = np.nonzero(grades == MISSING)
        outcomes = np.empty((len(unit), _STATES))
        trial = grades.astype(np.int8)[unit]
        for grade in range(_STATES):
            trial[np.arange(len(unit)), technique] = grade
            outcomes[:, grade] = self.reliability(trial, priors)
        chance = priors[technique]
        mean = (chance * outcomes).sum(axis=1, keepdims=True)
        spread = np.full(grades.shape, -1.0)
        spread[unit, technique] = (chance * (outcomes - mean) ** 2).sum(axis=1)
        return spread


def _outer(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first[:, None] * second[None]).reshape(len(first) * len(second), -1)


def _joint(nodes: dict[str, np.ndarray], independent: tuple[str, ...]) -> np.ndarray:
    return reduce(_outer, (nodes[name] for name in independent))


@lru_cache(maxsize=8)
def network(weights: Weights, *, monotone: bool) -> Network:
    """Built and checked by pgmpy once in a process."""
    return Network(build_model(weights, monotone=monotone))


def fleet_priors(grades: np.ndarray, weights: Weights) -> np.ndarray:
    """The fleet's frequency of each grade, shrunk to the default where the fleet is small."""
    counts = (grades[:, :, None] == np.arange(_STATES)).sum(axis=0)
    default = np.array([weights.default_counts[technique] for technique in TECHNIQUES])
    default_share = default / default.sum(axis=1, keepdims=True)
    blended = counts + weights.default_units * default_share + weights.pseudo_count
    return blended / blended.sum(axis=1, keepdims=True)
