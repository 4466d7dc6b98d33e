"""The work plan: the jobs and years of least discounted cost plus risk, within the budget."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.plan.choice import Choice, from_each_year_on
from pipeline.methods.plan.fleet import exposure, yearly_risk
from pipeline.methods.plan.jobs import Jobs, Need, overhauls, transformer_jobs
from pipeline.methods.plan.schedule import WAITS, Schedule
from pipeline.methods.plan.terms import Terms, last_days
from pipeline.words import mart_columns
from pipeline.words.codes import Outlay, Remedy

# The other budgets that are tried: as shares of the one set, or else of the dearest year.
_OTHER_BUDGETS, _SHARES_OF_NO_LIMIT = (0.5, 1.5, 2), (0.25, 0.5)
_OF_JOBS = [
    *("asset_id", "kind", "substation", "provenance", "remedy", "remedy_pt", "cost", "need"),
    *("due_on", "late_reason", "is_placeholder"),
]
_OF_PLANNED = [
    "year",
    "risk_removed",
    "total_risk_removed",
    "is_over_budget",
    "order_by",
    "not_with",
]


class Plan(NamedTuple):
    work_plan: pd.DataFrame
    waiting_work: pd.DataFrame
    work_plan_year: pd.DataFrame
    work_plan_summary: pd.DataFrame
    budget_option: pd.DataFrame

    @property
    def first_year_jobs(self) -> pd.DataFrame:
        return self.work_plan[self.work_plan["year"].isin(self.work_plan_summary["first_year"])]


def work_plan(
    losses: pd.DataFrame, spares: pd.DataFrame, scores: Mapping[str, pd.DataFrame], terms: Terms
) -> Plan:
    """Plan from `Losses`, and the tables finding, verdict, transformer_life and life_model."""
    fleet = exposure(losses, scores, terms)
    jobs = Jobs.joined(
        transformer_jobs(fleet, scores["finding"], spares, terms),
        overhauls(losses, terms),
    )
    choice, risk = Choice(jobs, terms), yearly_risk(losses, fleet, terms)

    def outcome(budget: float) -> _Outcome:
        return _Outcome(jobs, choice, risk, budget, terms)

    budget = terms.life.annual_budget
    plan = outcome(np.inf if budget is None else budget)
    if budget is None:
        others = plan.by_year["cost"].max() * np.array(_SHARES_OF_NO_LIMIT)
    else:
        others = np.append(budget * np.array(_OTHER_BUDGETS), np.inf)
    options = [plan, *map(outcome, set(others.round()) - {plan.budget})]
    tables = (
        _planned(plan.done, plan.budget, terms),
        _worded(plan.waiting)[_OF_JOBS],
        plan.by_year,
        pd.DataFrame([_summary(plan, terms)]),
        pd.DataFrame(one.totals() for one in sorted(options, key=lambda one: one.budget)),
    )
    if losses.empty:
        return Plan(*(table.iloc[:0] for table in tables))
    return Plan(*tables[:-1], tables[-1].assign(rank=np.arange(len(options)) + 1))


class _Outcome:
    """The plan for one budget."""

    def __init__(
        self, jobs: Jobs, choice: Choice, risk: np.ndarray, budget: float, terms: Terms
    ) -> None:
        self.budget, self._discount = budget, terms.discount
        self.schedule = _without_waste(jobs.table, choice, budget)
        year, each = self.schedule.year, np.arange(len(jobs.table))
        rows = jobs.table.assign(
            year=year + terms.first_year,
            late_reason=choice.late_reasons(year),
            risk_removed=jobs.risk_removed[each, year],
            total_risk_removed=from_each_year_on(jobs.risk_removed * terms.discount)[each, year],
            present_cost=jobs.table["cost"] * terms.discount[year],
        )
        is_moot = _is_moot(jobs.table, year)
        rows.loc[is_moot, "late_reason"] = "replacement"
        is_done = (year != WAITS) & ~is_moot
        self.done, self.waiting = rows[is_done], rows[~is_done & rows["late_reason"].notna()]

        is_in_force = is_done[:, None] & (np.arange(terms.years) >= year[:, None])
        cost = np.bincount(year[is_done], self.done["cost"], terms.years)
        self.by_year = pd.DataFrame(
            {
                "year": terms.first_year + np.arange(terms.years),
                "jobs": np.bincount(year[is_done], minlength=terms.years),
                "cost": cost.astype(float),
                "budget": budget if np.isfinite(budget) else np.nan,
                "is_over_budget": cost.round(2) > budget,
                "risk_left": np.maximum(risk - (jobs.risk_removed * is_in_force).sum(axis=0), 0),
            }
        )

    def totals(self) -> dict[str, float]:
        reasons = pd.concat([self.done, self.waiting]).dropna(subset="due_on")
        return {
            "annual_budget": self.budget if np.isfinite(self.budget) else np.nan,
            "jobs": len(self.done),
            "jobs_late": reasons["late_reason"].count(),
            "jobs_waiting": reasons.loc[reasons["late_reason"] == "budget", "asset_id"].nunique(),
            "cost": self.done["present_cost"].sum(),
            "total_risk_removed": self.done["total_risk_removed"].sum(),
            "risk_left": self.by_year["risk_left"] @ self._discount,
        }


def _without_waste(jobs: pd.DataFrame, choice: Choice, budget: float) -> Schedule:
    """Plan again without the jobs that turn out moot, so that others get their money."""
    plan = choice.within(budget, np.zeros(len(jobs), bool))
    is_moot = _is_moot(jobs, plan.year)
    if np.isinf(budget) or not is_moot.any():
        return plan
    again = choice.within(budget, is_moot)
    year = np.where(is_moot, plan.year, again.year)
    return replace(again, year=year) if _is_moot(jobs, year)[is_moot].all() else plan


def _is_moot(all_jobs: pd.DataFrame, year: np.ndarray) -> np.ndarray:
    """Mark a remedy that would follow its replacement, and a spare that replacements make idle."""
    jobs = all_jobs.assign(year=year)[year != WAITS]
    is_renewal, is_spare = jobs["remedy"] == Remedy.REPLACE, jobs["need"] == Need.STOCK
    replaced = jobs["year"].where(is_renewal).groupby([jobs["kind"], jobs["asset_id"]])
    in_order = jobs.assign(is_spare=is_spare).sort_values(["year", "is_spare"])
    averted = in_order["failures"].where(is_renewal, 0).groupby(in_order["spare_group"]).cumsum()
    is_covered = averted.reindex(jobs.index) >= jobs["failures"]
    is_moot = (jobs["year"] > replaced.transform("min")) | (is_spare & is_covered)
    return is_moot.reindex(all_jobs.index, fill_value=False).to_numpy(bool)


def _summary(plan: _Outcome, terms: Terms) -> dict[str, object]:
    done, is_set = plan.done, terms.supply.model_fields_set
    replacements = done[done["remedy"] == Remedy.REPLACE]
    return plan.totals() | {
        "first_year": terms.first_year,
        "last_year": terms.first_year + terms.years - 1,
        "status": plan.schedule.status,
        "gap": plan.schedule.gap,
        "greedy_cost": replacements["present_cost"].sum(),
        "greedy_risk_removed": replacements["total_risk_removed"].sum(),
        "placeholder_share": done["cost"] @ done["is_placeholder"] / (done["cost"].sum() or 1),
        "is_lost_load_placeholder": "value_of_lost_load" not in is_set,
        "load_growth": terms.plan.load_growth,
    }


def _planned(done: pd.DataFrame, budget: float, terms: Terms) -> pd.DataFrame:
    order = ["year", "risk_removed", "asset_id", "remedy"]
    done = done.sort_values(order, ascending=[True, False, True, True], ignore_index=True)
    needed_on = done["due_on"].where(
        done["due_on"].dt.year == done["year"], last_days(done["year"])
    )
    needed_on = needed_on.mask(done["late_reason"] == "lead time", done["due_on"])
    order_by = (needed_on - terms.lead_time).clip(lower=pd.Timestamp(terms.as_of))
    is_outage = (done["remedy"] != Outlay.PROVISION) & done["group"].notna()
    outages = done[is_outage].groupby(["group", "year"])["asset_id"].unique().to_dict()
    partners = [
        ", ".join(sorted({*outages.get((group, year), ())} - {asset_id})) or None
        for group, year, asset_id in done[["group", "year", "asset_id"]].itertuples(index=False)
    ]
    # A take-out waits for no partner's outage: supply_risk says what load must be moved.
    can_wait = ~done["asset_id"].isin(done.loc[done["need"] == Need.TAKE_OUT, "asset_id"])
    first = done.sort_values("need", key=lambda need: need != Need.TAKE_OUT, kind="stable")
    return _worded(done).assign(
        is_over_budget=first["cost"].groupby(first["year"]).cumsum().round(2) > budget,
        order_by=order_by.where(done["remedy"].isin([Remedy.REPLACE, Outlay.BUY_SPARE])),
        not_with=pd.Series(partners, dtype="str").where(is_outage & can_wait),
    )[_OF_JOBS + _OF_PLANNED]


def _worded(jobs: pd.DataFrame) -> pd.DataFrame:
    return jobs.assign(**pd.DataFrame(mart_columns(remedy=jobs["remedy"]), jobs.index, dtype="str"))
