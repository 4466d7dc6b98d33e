"""The best choice of jobs and years within a budget: a knapsack for each year, solved together."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csc_array, vstack

WAITS = -1
# The search is bounded by counts, not by the clock, so that every run finds the same plan.
_MOST_OPEN_CHOICES, _MOST_NODES = 400, 200
# With more choices than this, a plan within this share of the best is good enough.
_FEW_CHOICES, _GOOD_ENOUGH = 100, 0.005


@dataclass(frozen=True)
class Schedule:
    year: np.ndarray
    """For each job, the index of its year, or WAITS."""
    status: str
    gap: float


def schedule(
    benefit: np.ndarray, cost: np.ndarray, asset: np.ndarray, budget: np.ndarray, seconds: float
) -> Schedule:
    """Picks at most one job and year for each asset, for the greatest sum of `benefit`.

    `benefit` is by job and year, `cost` and the number of its `asset` by job, and `budget` by year.
    """
    job, year = np.nonzero((benefit > 0) & (cost[:, None] <= budget))
    choices = _Choices(benefit[job, year], cost[job], asset[job], year, budget)
    taken = choices.best_of_each_asset()
    bound, is_cut_short = choices.benefit[taken].sum(), False
    if (choices.money_left(taken) < 0).any():
        taken, bound, is_cut_short = choices.solve(seconds)
    years = np.full(len(cost), WAITS)
    years[job[taken]] = year[taken]
    gap = round(max(0.0, 1 - choices.benefit[taken].sum() / bound), 6) if bound else 0.0
    status = "time limit" if is_cut_short else "near optimal" if gap else "optimal"
    return Schedule(years, status, gap)


@dataclass(frozen=True)
class _Choices:
    """Each job in each year in which it is worth doing and could be afforded."""

    benefit: np.ndarray
    cost: np.ndarray
    asset: np.ndarray
    year: np.ndarray
    budget: np.ndarray

    def best_of_each_asset(self) -> np.ndarray:
        order = np.argsort(-self.benefit, kind="stable")
        taken = np.zeros(len(order), dtype=bool)
        taken[order[np.unique(self.asset[order], return_index=True)[1]]] = True
        return taken

    def money_left(self, taken: np.ndarray) -> np.ndarray:
        return self.budget - np.bincount(self.year[taken], self.cost[taken], len(self.budget))

    def solve(self, seconds: float) -> tuple[np.ndarray, float, bool]:
        """The choices taken, a bound on any plan's benefit, and whether time ran out."""
        each = np.arange(len(self.cost))
        by_year = csc_array((self.cost, (self.year, each)), (len(self.budget), len(each)))
        rows = vstack([by_year, csc_array((np.ones(len(each)), (self.asset, each)))], "csc")
        limits = np.r_[self.budget, np.ones(self.asset.max() + 1)]
        taken, is_open, bound = np.zeros(len(each), bool), np.ones(len(each), bool), np.inf
        if is_large := len(each) > _MOST_OPEN_CHOICES:
            taken, is_open, bound = self._settle_clear_choices(rows, limits)

        result = milp(
            -self.benefit[is_open],
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=LinearConstraint(rows[:, is_open], ub=limits - rows @ taken),
            options={
                "time_limit": seconds,
                "node_limit": _MOST_NODES,
                "mip_rel_gap": _GOOD_ENOUGH if len(each) > _FEW_CHOICES else 0,
            },
        )
        if result.x is not None:
            taken[is_open] = result.x > 0.5
            bound = bound if is_large else -result.mip_dual_bound
        bound = min(bound, self.benefit[self.best_of_each_asset()].sum())
        return self._topped_up(taken), bound, "Time limit" in result.message

    def _settle_clear_choices(
        self, rows: csc_array, limits: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """The choices to take as they are, those left open, and the bound on the benefit.

        With jobs that could be split, the best plan is quick to find, and it prices each year's
        money. Only the choices that are close calls at those prices are worth a search.
        """
        split = linprog(-self.benefit, rows, limits, method="highs-ds")
        prices = -split.ineqlin.marginals
        over_waiting = prices[len(self.budget) :][self.asset]
        is_whole = split.x > 1 - 1e-9
        margin = np.where(is_whole, over_waiting, rows.T @ prices - self.benefit)
        is_open = np.zeros(len(margin), dtype=bool)
        is_open[np.argsort(margin, kind="stable")[:_MOST_OPEN_CHOICES]] = True
        is_open |= (split.x > 1e-9) & ~is_whole
        is_open |= is_whole & np.isin(self.asset, self.asset[is_open])
        return is_whole & ~is_open, is_open, -split.fun

    def _topped_up(self, taken: np.ndarray) -> np.ndarray:
        """Spends what is left on waiting assets, the most benefit for the money first."""
        taken, left, served = taken.copy(), self.money_left(taken), set(self.asset[taken])
        fits = np.flatnonzero(self.cost <= left[self.year])
        for choice in fits[np.argsort(self.cost[fits] / self.benefit[fits], kind="stable")]:
            if self.asset[choice] not in served and self.cost[choice] <= left[self.year[choice]]:
                taken[choice] = True
                left[self.year[choice]] -= self.cost[choice]
                served.add(self.asset[choice])
        return taken
