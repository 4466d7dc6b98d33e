"""The least load shed with some components out: a linear program over the controls.

Most outages overload nothing at the usual dispatch, and need no program. For the rest, a branch's
rating becomes a constraint only once a solution has broken it.
"""

from collections.abc import Collection
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from pipeline.methods.risk.flow.circuit import Circuit
from pipeline.methods.risk.flow.factors import Factors
from pipeline.methods.risk.sectors.topology import NOWHERE

TOLERANCE_MW = 1e-4
# Moving a control costs a little, so that a solution stays near the usual dispatch.
_SHED_COST, _MOVE_COST = 1e4, 1e-3
_RATINGS_ADDED_AT_ONCE = 8


class Shed(NamedTuple):
    mw: float
    """NaN if no dispatch keeps the ratings, as when a phase shifter alone breaks one."""
    prices: dict[int, float]
    """By each component whose rating costs load: what a MW more of it would save."""
    dispatch: np.ndarray


class Shedder:
    def __init__(self, circuit: Circuit, usually_out: Collection[int] = ()) -> None:
        self.factors = factors = Factors(circuit)
        controls, branches = circuit.controls, circuit.branches
        self._owner, self._branch_owner = controls["owner"].to_numpy(), branches["owner"].to_numpy()
        self._limit = branches["limit"].to_numpy(float)
        self._lower, self._upper = controls[["lower", "upper"]].to_numpy(float).T
        self._is_load, self._is_tie = controls[["is_load", "is_tie"]].to_numpy(bool).T
        self._is_transfer = controls["from_bus"].to_numpy() != NOWHERE
        in_island = csr_array((np.ones(circuit.buses), (factors.island, range(circuit.buses))))
        self._balance = csr_array(in_island @ factors.injections)
        self._solver = highspy.Highs()
        self._solver.setOptionValue("output_flag", False)
        self._solver.setOptionValue("presolve", "off")
        self._usual = self._pro_rata(factors.island[controls["to_bus"]])
        self._usual_flows = factors.flows(self._usual)
        self._usual = self.least_shed(usually_out).dispatch
        self._usual_flows = factors.flows(self._usual)

    def least_shed(
        self, out: Collection[int], load_share: float = 1.0, closes_ties: bool = False
    ) -> Shed:
        """Solve with the components `out`, and with every load at that share of its demand."""
        is_out = np.zeros(max(self._owner.max(), self._branch_owner.max(initial=0), *out) + 1, bool)
        is_out[list(out)] = True
        is_off = (is_out[self._owner] & self._is_transfer) | (self._is_tie & (not closes_ties))
        lower = np.where(is_off, 0, self._lower * np.where(self._is_load, load_share, 1))
        upper = np.where(is_off, 0, self._upper)
        opened = np.flatnonzero(is_out[self._branch_owner])
        moved, splits = self.factors.outage_factors(opened)

        start = np.clip(self._usual * load_share, lower, upper)
        is_usual = np.array_equal(start, self._usual)
        intact = self._usual_flows if is_usual else self.factors.flows(start)
        flows = intact + moved @ intact[opened]
        surplus = np.r_[self._balance @ start, splits @ intact[opened]]
        faults = np.r_[np.abs(surplus), np.abs(flows) - self._limit, (start - lower)[self._is_load]]
        if faults.max() < TOLERANCE_MW:
            return Shed(0.0, {}, start)

        of_opened = self.factors.shift_factors(opened)
        program = _Program(self._solver, lower - start, upper - start, self._is_load)
        islands = self._balance.shape[0]
        program.require(self._balance, -surplus[:islands], 0)
        program.require(csr_array(splits @ of_opened), -surplus[islands:], 0)
        watched, latest = np.empty(0, int), flows
        while True:
            over = self._worst_overloads(latest, watched)
            if latest is not flows and not len(over):
                break
            rows = self.factors.shift_factors(over) + moved[over] @ of_opened
            program.require(csr_array(rows), -flows[over], self._limit[over])
            watched = np.r_[watched, over]
            if (change := program.solve()) is None:
                return Shed(np.nan, {}, start)
            intact = self.factors.flows(start + change)
            latest = intact + moved @ intact[opened]

        dispatch = start + change
        mw = (dispatch - lower)[self._is_load].sum()
        of_transfers, of_rows = program.prices()
        prices = np.r_[of_rows[len(surplus) :], of_transfers * (self._is_transfer & ~is_off)]
        binds = (prices > _SHED_COST * TOLERANCE_MW) & (mw > TOLERANCE_MW)
        owners = np.r_[self._branch_owner[watched], self._owner]
        return Shed(mw, dict(zip(owners[binds], prices[binds], strict=True)), dispatch)

    def _worst_overloads(self, flows: np.ndarray, watched: np.ndarray) -> np.ndarray:
        over = np.setdiff1d(np.flatnonzero(np.abs(flows) > self._limit + TOLERANCE_MW), watched)
        return over[np.argsort(-np.abs(flows[over]) / self._limit[over])[:_RATINGS_ADDED_AT_ONCE]]

    def _pro_rata(self, island: np.ndarray) -> np.ndarray:
        """Serve every load, with each island's generators sharing it by their capacity."""
        demand = np.bincount(island, np.where(self._is_load, -self._lower, 0))[island]
        capacity = np.where(self._is_transfer, 0, np.minimum(self._upper, demand))
        share = demand / np.maximum(np.bincount(island, capacity)[island], TOLERANCE_MW)
        return np.where(self._is_load, self._lower, capacity * np.minimum(share, 1))


class _Program:
    """The cheapest change of the controls. Each has a column for going up, and one for down."""

    def __init__(
        self, solver: highspy.Highs, least: np.ndarray, most: np.ndarray, is_load: np.ndarray
    ) -> None:
        self._solver, self._controls = solver, len(most)
        room, shed = np.r_[most, -least], _SHED_COST * is_load
        self._columns = np.flatnonzero(room > 0)
        self._control = self._columns % len(most)
        self._sign = np.where(self._columns < len(most), 1.0, -1.0)
        count = len(self._columns)
        solver.clearModel()
        solver.addVars(count, np.zeros(count), room[self._columns])
        costs = _MOVE_COST + shed[self._control] * self._sign
        solver.changeColsCost(count, np.arange(count, dtype=np.int32), costs)

    def require(self, rows: csr_array, centre: np.ndarray, within: np.ndarray | float) -> None:
        """Keep each row's sum of the changes within a distance of `centre`."""
        if len(centre):
            rows = rows[:, self._control]
            values = rows.data * self._sign[rows.indices]
            bounds = centre - within, centre + within
            self._solver.addRows(len(centre), *bounds, rows.nnz, rows.indptr, rows.indices, values)

    def solve(self) -> np.ndarray | None:
        self._solver.run()
        if self._solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        moves = self._sign * self._solver.getSolution().col_value
        return np.bincount(self._control, moves, self._controls)

    def prices(self) -> tuple[np.ndarray, np.ndarray]:
        """Return what a MW more of room would save, for each control and for each row."""
        solution = self._solver.getSolution()
        of_controls = np.bincount(self._control, np.abs(solution.col_dual), self._controls)
        return of_controls, np.abs(solution.row_dual)
