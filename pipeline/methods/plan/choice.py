"""Each job's year: first what cannot wait, then what has a date, then what pays."""

import numpy as np
import pandas as pd

from pipeline.methods.plan.jobs import Jobs, Need
from pipeline.methods.plan.schedule import NO_GROUP, STATUSES, WAITS, Limits, Schedule, schedule
from pipeline.methods.plan.terms import Terms
from pipeline.words.codes import Outlay, Remedy

# So that work which is owed is done when there is money, even if it removes no known risk.
_LATENESS_SHARE = 0.01
# When not all can be on time, a verdict's date counts for 1, and any other for this.
_SOFT_DATE_WEIGHT = 0.01
_LONG_OUTAGES = [Remedy.REPLACE, Remedy.REPAIR_INSIDE]
_ON_THEIR_OWN = [Remedy.LOCATE, Outlay.PROVISION, *_LONG_OUTAGES]


class Choice:
    """Works on packages: a transformer's lesser remedies of one year share an outage."""

    def __init__(self, jobs: Jobs, terms: Terms) -> None:
        table, years = jobs.table, np.arange(terms.years)
        earliest = terms.year_index(table["not_before"]).fillna(0)
        is_soft = (table["need"] == Need.END_OF_LIFE) | (table["kind"] == "breaker")
        self._jobs = table = table.assign(
            earliest=earliest,
            due=np.maximum(terms.year_index(table["due_on"]), earliest).fillna(np.inf),
            is_forced=(table["need"] == Need.TAKE_OUT) | (table["remedy"] == Remedy.LOCATE),
            own=table["remedy"].where(table["remedy"].isin(_ON_THEIR_OWN), ""),
            slot=table["group"].where(table["remedy"].isin(_LONG_OUTAGES)).fillna(NO_GROUP),
            weight=np.where(is_soft, _SOFT_DATE_WEIGHT, 1),
            risk=jobs.risk_removed[:, 0],
        )
        grouped = table.groupby(["kind", "asset_id", "own", "earliest", "due", "is_forced"])
        self._package, self._terms = grouped.ngroup().to_numpy(int), terms
        self._packages = grouped.agg(
            cost=("cost", "sum"),
            slot=("slot", "max"),
            weight=("weight", "max"),
            risk=("risk", "sum"),
        ).reset_index()

        # Once work is due its money is owed anyway, so waiting longer saves none.
        owed_from = table["due"].mask(table["need"] == Need.STOCK, earliest).to_numpy()[:, None]
        charge = table[["yearly_cost"]].to_numpy() * np.where(
            years >= owed_from, -_LATENESS_SHARE, 1
        )
        gain = jobs.risk_removed * table[["trusted"]].to_numpy()
        self._benefit = np.zeros((len(self._packages), terms.years))
        np.add.at(self._benefit, self._package, from_each_year_on((gain - charge) * terms.discount))

    def within(self, budget: float, left_out: np.ndarray) -> Schedule:
        """Settle who must be late, if anyone. Then find the best plan that makes no one later."""
        rows, years = self._packages, np.arange(self._terms.years)
        seconds = self._terms.plan.time_limit_seconds
        cost, slot = rows["cost"].to_numpy(float), rows["slot"].to_numpy(int)
        earliest, due = rows[["earliest"]].to_numpy(int), rows[["due"]].to_numpy(float)
        is_forced = rows[["is_forced"]].to_numpy(bool)
        is_wanted = ~np.isin(rows.index, self._package[left_out])[:, None]
        forced = is_wanted & is_forced & (years == earliest)
        limits = Limits(cost, slot, np.maximum(budget - cost @ forced, 0))
        is_open = is_wanted & ~is_forced & (years >= earliest) & ~_is_taken(slot, forced)

        # Of two jobs that cannot both be on time, the one that removes more risk is.
        weight = rows["weight"] * (1 + rows["risk"] / (rows["risk"].max() or 1))
        lateness = np.maximum(years - due, 0)
        timely = weight.to_numpy(float)[:, None] * ((lateness == 0) + 1 - lateness / len(years))
        dated = schedule(np.where(is_open & (due < len(years)), timely, -np.inf), limits, seconds)

        is_open &= (dated.year[:, None] == WAITS) | (years <= np.maximum(dated.year[:, None], due))
        found = schedule(np.where(is_open, self._benefit, -np.inf), limits, seconds, dated.year)
        year = np.where(forced.any(axis=1), earliest[:, 0], found.year)[self._package]
        status = max(dated.status, found.status, key=STATUSES.index)
        return Schedule(year, status, found.gap)

    def late_reasons(self, year: np.ndarray) -> pd.Series:
        """Say why each job misses its date, or has no year at all; blank if it does neither."""
        jobs, years = self._jobs, np.arange(self._terms.years)
        is_owed = (jobs["due"] < len(years)) | (jobs["need"] == Need.STOCK)
        is_put_off = (
            is_owed & (jobs["earliest"] < len(years)) & ((year == WAITS) | (year > jobs["due"]))
        )
        in_time = (years >= jobs[["earliest"]].to_numpy()) & (years <= jobs[["due"]].to_numpy())
        is_taken = _is_taken(jobs["slot"].to_numpy(int), years == year[:, None])
        reasons = {
            "partner": is_put_off & (is_taken | ~in_time).all(axis=1),
            "budget": is_put_off,
            "lead time": jobs["not_before"] > jobs["due_on"],
            "overdue": jobs["due_on"] < pd.Timestamp(self._terms.as_of),
        }
        found = np.select(list(reasons.values()), list(reasons), "")
        return pd.Series(found, jobs.index, "str").where(found != "")


def from_each_year_on(yearly: np.ndarray) -> np.ndarray:
    return yearly[:, ::-1].cumsum(axis=1)[:, ::-1]


def _is_taken(slot: np.ndarray, is_done: np.ndarray) -> np.ndarray:
    """Mark, by job and year, where a long outage of the job's group is done."""
    of_group = pd.DataFrame(is_done).groupby(slot).transform("any").to_numpy(bool)
    return of_group & (slot != NO_GROUP)[:, None]
