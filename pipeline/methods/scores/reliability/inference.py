"""Exact inference for a whole fleet at once, on the tables of the pgmpy model."""

from functools import lru_cache, reduce
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pipeline.methods.scores.reliability.model import build_model, node_means
from pipeline.methods.standards.grading.structure import (
    GRADES,
    LEAF,
    MISSING,
    PARENTS,
    SUBSYSTEMS,
    TECHNIQUES,
    techniques_of,
)
from pipeline.methods.standards.grading.weights import Weights

if TYPE_CHECKING:
    from pgmpy.models import DiscreteBayesianNetwork

_STATES = len(GRADES)
_CORRECTION = 1 / np.e  # Equation 3.1's k
# Transformers to a step, so that memory does not grow with the fleet.
_BLOCK = 4096


class Network:
    """`grades` is always transformers by TECHNIQUES; `priors` is TECHNIQUES by GRADES.

    A branch of the network has few patterns of evidence, and each is worked out once. Sums use
    einsum, as the threads of a matrix product are far slower at this size on a busy machine.
    """

    def __init__(self, model: "DiscreteBayesianNetwork") -> None:
        # A row for each of the node's states, a column for each state of its parents.
        self._tables = {node: model.get_cpds(node).get_values() for node in PARENTS}
        # The circuit and the core share two parents, so the leaf needs their joint distribution.
        circuit = model.get_cpds("electric_circuit").values
        core = model.get_cpds("magnetic_core").values
        self._windings = np.einsum("cxwt,mxt->cmxwt", circuit, core).reshape(_STATES**2, -1)
        # Rows: circuit, core and insulation system. Columns: the leaf's other three parents.
        self._leaf = self._tables[LEAF][0].reshape(_STATES**3, _STATES**3)

    def reliability(self, grades: np.ndarray, priors: np.ndarray) -> np.ndarray:
        """The probability of the leaf, for each transformer."""
        windings, of_windings = self._sum(
            self._windings, PARENTS["electric_circuit"], grades, priors
        )
        leaf, of_leaf = self._sum(self._leaf, PARENTS[LEAF][3:], grades, priors)
        leaf = leaf.reshape(-1, _STATES**2, _STATES)
        insulation = self._belief("insulation_system", grades, priors)
        scores = np.empty(len(grades))
        for start in range(0, len(grades), _BLOCK):
            block = slice(start, start + _BLOCK)
            by_insulation = np.einsum(
                "uw,uws->us", windings[of_windings[block]], leaf[of_leaf[block]]
            )
            scores[block] = (by_insulation * insulation[block]).sum(axis=1)
        return scores

    def subsystems(self, grades: np.ndarray, priors: np.ndarray) -> np.ndarray:
        """The probability of each grade: transformers by SUBSYSTEMS by GRADES."""
        return np.stack([self._belief(node, grades, priors) for node in SUBSYSTEMS], axis=1)

    def partial_reliability(
        self, grades: np.ndarray, priors: np.ndarray, weights: Weights
    ) -> np.ndarray:
        """Equation 3.1 as published, over its parents' likely grades: a column a subsystem."""
        columns = []
        for node in SUBSYSTEMS:
            table = node_means(node, weights, monotone=False).reshape(1, -1) ** _CORRECTION
            by_pattern, pattern = self._sum(table, PARENTS[node], grades, priors)
            columns.append(by_pattern[pattern, 0])
        return np.column_stack(columns)

    def _belief(self, node: str, grades: np.ndarray, priors: np.ndarray) -> np.ndarray:
        """Transformers by GRADES."""
        if node in TECHNIQUES:
            column = TECHNIQUES.index(node)
            # MISSING, as an index, picks the last row: the prior.
            return np.vstack([np.eye(_STATES), priors[column]])[grades[:, column]]
        by_pattern, pattern = self._sum(self._tables[node], PARENTS[node], grades, priors)
        return by_pattern[pattern]

    def _sum(
        self, table: np.ndarray, parents: tuple[str, ...], grades: np.ndarray, priors: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Sums out independent parents: a row for each pattern, and each transformer's pattern."""
        bearing = set().union(*map(techniques_of, parents))
        code = np.zeros(len(grades), dtype=np.int64)
        for column, technique in enumerate(TECHNIQUES):
            if technique in bearing:
                code = code * (_STATES + 1) + grades[:, column] - MISSING
        pattern, distinct = pd.factorize(code)
        example = np.empty(len(distinct), dtype=np.int64)
        example[pattern] = np.arange(len(grades))
        examples = grades[example]
        joint = reduce(_outer, (self._belief(parent, examples, priors) for parent in parents))
        return np.einsum("up,sp->us", joint, table), pattern

    def spread_by_test(self, grades: np.ndarray, priors: np.ndarray) -> np.ndarray:
        """For each missing test, the variance of reliability that its result would remove.

        Transformers by TECHNIQUES; -1 where the test is not missing.
        """
        transformer, technique = np.nonzero(grades == MISSING)
        trials = grades.astype(np.int8)[transformer].repeat(_STATES, axis=0)
        trials[np.arange(len(trials)), technique.repeat(_STATES)] = np.arange(len(trials)) % _STATES
        outcomes = self.reliability(trials, priors).reshape(-1, _STATES)
        chance = priors[technique]
        mean = (chance * outcomes).sum(axis=1, keepdims=True)
        spread = np.full(grades.shape, -1.0)
        spread[transformer, technique] = (chance * (outcomes - mean) ** 2).sum(axis=1)
        return spread


def _outer(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The joint distribution of two independent nodes, transformer by transformer."""
    return (first[:, :, None] * second[:, None]).reshape(-1, first.shape[1] * second.shape[1])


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
