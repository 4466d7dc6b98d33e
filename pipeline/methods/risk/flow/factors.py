"""A circuit's flows, and the factors by which injections and outages change them."""

from functools import lru_cache

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import splu

from pipeline.methods.risk.flow.circuit import Circuit
from pipeline.methods.risk.sectors.topology import pieces

_ROWS_REMEMBERED = 2048
# An outage that leaves less than this share of a flow another way round splits an island.
_NO_WAY_ROUND = 1e-9


class Factors:
    """Factorises the susceptance matrix once. No dense matrix of the whole circuit is formed."""

    def __init__(self, circuit: Circuit) -> None:
        branches = circuit.branches
        self.island = pieces(circuit.buses, branches[["from_bus", "to_bus"]].to_numpy(int))
        self.injections = -circuit.incidence(circuit.controls).T.tocsr()
        """By bus and control."""
        self._incidence = circuit.incidence(branches)
        self._ends = branches[["from_bus", "to_bus"]].to_numpy(int)
        self._susceptance = branches["susceptance"].to_numpy(float)
        self._flow_of_angles = (diags_array(self._susceptance) @ self._incidence).tocsr()
        self._shifted = self._susceptance * branches["shift"].to_numpy(float)
        self._shifted_at_buses = self._incidence.T @ self._shifted
        # Grounding one bus of each island fixes its angles, and makes it the island's slack.
        grounded = np.zeros(circuit.buses)
        grounded[np.unique(self.island, return_index=True)[1]] = self._susceptance.max(initial=1)
        matrix = self._incidence.T @ self._flow_of_angles + diags_array(grounded)
        self._angles = splu(matrix.tocsc()).solve
        self._angles_across = lru_cache(_ROWS_REMEMBERED)(self._angles_of_unit_transfer)
        self._by_control = self.injections.T.tocsr()

    def flows(self, dispatch: np.ndarray) -> np.ndarray:
        """Return each branch's MW from its `from_bus`, with nothing out."""
        angles = self._angles(self.injections @ dispatch + self._shifted_at_buses)
        return self._flow_of_angles @ angles - self._shifted

    def shift_factors(self, branches: np.ndarray) -> np.ndarray:
        """Return the MW on each of `branches` for a MW of each control."""
        rows = [self._by_control @ self._angles_across(branch) for branch in branches]
        shape = len(branches), self.injections.shape[1]
        return np.reshape(rows, shape) * self._susceptance[branches, None]

    def outage_factors(self, out: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return how the flows of the branches `out` move to each branch, and which cannot move.

        The second has a row for each island split off: that sum of those flows must be zero.
        """
        angles = np.reshape([*map(self._angles_across, out)], (len(out), len(self.island)))
        transfers = self._flow_of_angles @ angles.T
        left, way_round, right = np.linalg.svd(np.eye(len(out)) - transfers[out])
        moves = way_round > _NO_WAY_ROUND
        factors = transfers @ (right[moves].T / way_round[moves] @ left[:, moves].T)
        factors[out] = -np.eye(len(out))
        return factors, left[:, ~moves].T

    def _angles_of_unit_transfer(self, branch: int) -> np.ndarray:
        injected = np.zeros(len(self.island))
        np.add.at(injected, self._ends[branch], [1, -1])
        return self._angles(injected)
