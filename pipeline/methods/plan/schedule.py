"""The best choice of jobs and years within a budget: a knapsack for each year, solved together."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csc_array, vstack

WAITS = NO_GROUP = -1
STATUSES = ("optimal", "near optimal", "time limit")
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


@dataclass(frozen=True)
class Limits:
    cost: np.ndarray
    """By job."""
    group: np.ndarray
    """By job. A year holds at most one job of each group, NO_GROUP aside."""
    budget: np.ndarray
    """By year."""


def schedule(
    benefit: np.ndarray, limits: Limits, seconds: float, required: np.ndarray | None = None
) -> Schedule:
    """Pick at most one year for each job, for the greatest sum of `benefit`, by job and year.

    `required` is a schedule that keeps the limits. Its jobs may move, but are all done.
    """
    start = np.full(len(benefit), WAITS) if required is None else required
    is_required = (start != WAITS)[:, None] & np.isfinite(benefit)
    job, year = np.nonzero(((benefit > 0) | is_required) & (limits.cost[:, None] <= limits.budget))
    years = np.full(len(benefit), WAITS)
    if not len(job):
        return Schedule(years, "optimal", 0.0)
    choices = _Choices(benefit[job, year], job, year, limits, start)
    taken = choices.best_of_each_job()
    bound, is_cut_short = choices.benefit[taken].sum(), False
    if (choices.rows @ taken > choices.room).any():
        taken, bound, is_cut_short = choices.solve(seconds, is_exact=required is None)
    years[job[taken]] = year[taken]
    missed = max(bound - choices.benefit[taken].sum(), 0)
    gap = round(min(missed / abs(bound), 1), 6) if bound else 0.0
    status = "time limit" if is_cut_short else "near optimal" if gap else "optimal"
    return Schedule(years, status, gap)


class _Choices:
    """Each job in each year in which it is worth doing and could be afforded."""

    def __init__(
        self,
        benefit: np.ndarray,
        job: np.ndarray,
        year: np.ndarray,
        limits: Limits,
        start: np.ndarray,
    ) -> None:
        self.benefit, self.job, self.cost = benefit, job, limits.cost[job]
        self.start, self.is_required = start[job] == year, start[job] != WAITS
        each, years, group = np.arange(len(job)), len(limits.budget), limits.group[job]
        grouped = each[group != NO_GROUP]
        slots, slot = np.unique(group[grouped] * years + year[grouped], return_inverse=True)
        self.rows = vstack(
            [
                csc_array((np.ones(len(each)), (job, each)), (len(start), len(each))),
                csc_array((self.cost, (year, each)), (years, len(each))),
                csc_array((np.ones(len(slot)), (slot, grouped)), (len(slots), len(each))),
            ],
            "csc",
        )
        self.room = np.r_[np.ones(len(start)), limits.budget, np.ones(len(slots))]
        self.least = np.r_[start != WAITS, np.zeros(years + len(slots))]

    def best_of_each_job(self) -> np.ndarray:
        order = np.argsort(-self.benefit, kind="stable")
        taken = np.zeros(len(order), dtype=bool)
        taken[order[np.unique(self.job[order], return_index=True)[1]]] = True
        return taken

    def solve(self, seconds: float, is_exact: bool) -> tuple[np.ndarray, float, bool]:
        """Return the choices taken, a bound on any plan's benefit, and whether time ran out."""
        count = len(self.job)
        taken, is_open, bound = np.zeros(count, bool), np.ones(count, bool), np.inf
        if is_large := count > _MOST_OPEN_CHOICES:
            taken, is_open, bound = self._settle_clear_choices()

        used = self.rows @ taken
        result = milp(
            -self.benefit[is_open],
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=LinearConstraint(
                self.rows[:, is_open], self.least - used, self.room - used
            ),
            options={
                "time_limit": seconds,
                "node_limit": _MOST_NODES,
                "mip_rel_gap": 0 if is_exact or count <= _FEW_CHOICES else _GOOD_ENOUGH,
            },
        )
        if result.x is None:
            taken = self.start
        else:
            taken[is_open] = result.x > 0.5
            bound = bound if is_large else -result.mip_dual_bound
        bound = min(bound, self.benefit[self.best_of_each_job()].sum())
        return self._topped_up(taken), bound, "Time limit" in result.message

    def _settle_clear_choices(self) -> tuple[np.ndarray, np.ndarray, float]:
        """Return the choices to take as they are, those left open, and the bound on the benefit.

        With jobs that could be split, the best plan is quick to find, and it prices each year's
        money. Only the choices that are close calls at those prices are worth a search.
        """
        must, may = self.least > 0, (self.least == 0) & np.isfinite(self.room)
        rows = self.rows.tocsr()
        split = linprog(
            -self.benefit, rows[may], self.room[may], rows[must], self.room[must], method="highs-ds"
        )
        prices = np.zeros(len(self.room))
        prices[may], prices[must] = -split.ineqlin.marginals, -split.eqlin.marginals
        is_whole = split.x > 1 - 1e-9
        over_waiting = np.where(self.is_required, np.inf, prices[self.job])
        margin = np.where(is_whole, over_waiting, self.rows.T @ prices - self.benefit)
        is_open = np.zeros(len(margin), dtype=bool)
        is_open[np.argsort(margin, kind="stable")[:_MOST_OPEN_CHOICES]] = True
        is_open |= (split.x > 1e-9) & ~is_whole
        is_open |= (is_whole | self.start) & np.isin(self.job, self.job[is_open])
        return is_whole & ~is_open, is_open, -split.fun

    def _topped_up(self, taken: np.ndarray) -> np.ndarray:
        """Spend what is left on waiting jobs, the most benefit for the money first."""
        taken, left, rows = taken.copy(), self.room - self.rows @ taken, self.rows
        waits = np.flatnonzero(~np.isin(self.job, self.job[taken]))
        for choice in waits[np.argsort(self.cost[waits] / self.benefit[waits], kind="stable")]:
            column = slice(rows.indptr[choice], rows.indptr[choice + 1])
            if (rows.data[column] <= left[rows.indices[column]]).all():
                taken[choice] = True
                left[rows.indices[column]] -= rows.data[column]
        return taken
