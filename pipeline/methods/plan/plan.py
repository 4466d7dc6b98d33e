"""The work plan: the jobs and years of least discounted cost plus risk, within the budget."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.plan.jobs import Jobs, overhauls, remedies, replacements
from pipeline.methods.plan.schedule import WAITS, Schedule, schedule
from pipeline.methods.plan.settings import PlanSettings
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.scores.life.lifetime import Weibull
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.words import mart_columns
from pipeline.words.codes import Remedy, Verdict

# So that work which is called for is done when there is money, even if it removes no known risk.
_LATENESS_SHARE = 0.01
_OF_LOSSES = [
    *("asset_id", "kind", "substation", "provenance", "probability", "cost", "replacement_cost"),
    *("loss_given_fault", "cost_per_failure", "is_supply_assumed"),
]


class Plan(NamedTuple):
    work_plan: pd.DataFrame
    work_plan_summary: pd.DataFrame

    @property
    def first_year_jobs(self) -> pd.DataFrame:
        return self.work_plan[self.work_plan["year"].isin(self.work_plan_summary["first_year"])]


def work_plan(
    as_of: date,
    losses: pd.DataFrame,
    scores: Mapping[str, pd.DataFrame],
    life: LifeSettings,
    grid: GridSettings,
    settings: PlanSettings,
) -> Plan:
    """From `Losses.assets`, and the tables finding, verdict, transformer_life and life_model."""
    first_year = (as_of + timedelta(days=1)).year
    transformers = _transformers(losses, scores, first_year)
    renewals = replacements(
        transformers, _lifetime(scores, life), life.regulatory_life_years, grid, settings
    )
    jobs = Jobs.joined(
        renewals,
        remedies(transformers, scores["finding"], settings),
        overhauls(losses, grid, settings),
    )
    discount = (1 + settings.discount_rate) ** -np.arange(settings.years, dtype=float)
    budget = np.inf if life.annual_budget is None else life.annual_budget
    found = choose(jobs, discount, budget, settings.time_limit_seconds)

    chosen = _rows(jobs, found.year, discount)
    greedy_year = (transformers["planned_year"].astype(float) - first_year).fillna(np.inf)
    greedy = _rows(
        renewals, greedy_year.where(greedy_year < settings.years, WAITS).to_numpy(int), discount
    )
    is_due = jobs.table["due"] < settings.years
    summary = {
        "first_year": first_year,
        "last_year": first_year + settings.years - 1,
        "annual_budget": life.annual_budget,
        "status": found.status,
        "gap": found.gap,
        "jobs": len(chosen),
        "jobs_waiting": len(set(jobs.table.loc[is_due, "asset_id"]) - set(chosen["asset_id"])),
        "cost": chosen["cost"] @ discount[chosen["year"]],
        "total_risk_removed": chosen["total_risk_removed"].sum(),
        "greedy_cost": greedy["cost"] @ discount[greedy["year"]],
        "greedy_risk_removed": greedy["total_risk_removed"].sum(),
    }
    is_take_out = chosen.pop("is_take_out")
    table = chosen.drop(columns=["yearly_cost", "due", "trusted"]).assign(
        year=chosen["year"] + first_year,
        **mart_columns(remedy=chosen["remedy"]),
        need=np.select([is_take_out, chosen["due"] < np.inf], ["take out", "called for"], "pays"),
        is_over_budget=is_take_out & ((chosen["cost"] * is_take_out).cumsum() > budget),
    )
    return Plan(table, pd.DataFrame([summary] if len(losses) else [], columns=list(summary)))


def choose(jobs: Jobs, discount: np.ndarray, budget: float, seconds: float) -> Schedule:
    """Each job's year. A transformer's remedies share one outage, and exclude its replacement."""
    table = jobs.table
    cost, is_take_out = table["cost"].to_numpy(float), table["is_take_out"].to_numpy(bool)
    # Once work is due its money is owed anyway, so waiting longer saves none.
    is_due = np.arange(len(discount)) >= table[["due"]].to_numpy(float)
    charge = table[["yearly_cost"]].to_numpy(float) * np.where(is_due, -_LATENESS_SHARE, 1)
    gain = jobs.risk_removed * table[["trusted"]].to_numpy(float)
    benefit = _from_each_year_on((gain - charge) * discount)

    free = np.flatnonzero(~is_take_out)
    asset = table.groupby(["kind", "asset_id"]).ngroup().to_numpy(int)[free]
    is_renewal = (table["remedy"] == Remedy.REPLACE).to_numpy(bool)[free]
    outages, outage = np.unique(2 * asset + is_renewal, return_inverse=True)
    together = np.zeros((len(outages), len(discount)))
    np.add.at(together, outage, benefit[free])
    budgets = np.full(len(discount), budget)
    budgets[0] = max(budget - cost[is_take_out].sum(), 0)
    found = schedule(together, np.bincount(outage, cost[free]), outages // 2, budgets, seconds)

    year = np.where(is_take_out, 0, WAITS)
    year[free] = found.year[outage]
    return Schedule(year, found.status, found.gap)


def _transformers(
    losses: pd.DataFrame, scores: Mapping[str, pd.DataFrame], first_year: int
) -> pd.DataFrame:
    """Those in service, with their price, the `consequence` of a failure, verdict and age."""
    rows = losses.loc[(losses["kind"] == "transformer") & losses["retired_on"].isna(), _OF_LOSSES]
    for name, columns in (
        ("verdict", ["verdict", "due_on"]),
        ("transformer_life", ["effective_age_years", "planned_year"]),
    ):
        by_id = scores[name].set_index("transformer_id")[columns]
        rows = rows.join(by_id.reindex(rows["asset_id"]).set_axis(rows.index))
    findings = scores["finding"]
    taken_out = findings.loc[findings["verdict"] == Verdict.TAKE_OUT, "transformer_id"]
    condemned = findings.loc[findings["verdict"] == Verdict.REPLACE, "transformer_id"]
    return rows.assign(
        # A more urgent finding may lead, but the transformer is no more worth mending for that.
        verdict=rows["verdict"].mask(rows["asset_id"].isin(condemned), Verdict.REPLACE.value),
        price=rows["replacement_cost"].fillna(rows["cost"]),
        consequence=rows["loss_given_fault"] + rows["cost_per_failure"].fillna(0),
        due=(pd.to_datetime(rows["due_on"]).dt.year - first_year).fillna(0),
        is_take_out=rows["asset_id"].isin(taken_out),
    )


def _lifetime(scores: Mapping[str, pd.DataFrame], life: LifeSettings) -> Weibull:
    fitted = scores["life_model"][["weibull_shape", "weibull_scale_years"]].to_numpy(float)
    shape, scale = next(iter(fitted), (life.default_shape, life.default_scale_years))
    return Weibull(shape, scale, covariance=np.zeros((2, 2)))


def _rows(jobs: Jobs, year: np.ndarray, discount: np.ndarray) -> pd.DataFrame:
    """The jobs that have a year, by year and then by the risk that they remove."""
    done = np.flatnonzero(year != WAITS)
    rows = jobs.table.iloc[done].assign(
        year=year[done],
        risk_removed=jobs.risk_removed[done, year[done]],
        total_risk_removed=_from_each_year_on(jobs.risk_removed * discount)[done, year[done]],
    )
    order = ["year", "risk_removed", "asset_id", "remedy"]
    return rows.sort_values(order, ascending=[True, False, True, True], ignore_index=True)


def _from_each_year_on(yearly: np.ndarray) -> np.ndarray:
    return yearly[:, ::-1].cumsum(axis=1)[:, ::-1]
