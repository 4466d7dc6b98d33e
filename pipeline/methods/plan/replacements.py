"""The work plan's replacements, by transformer and by year (Silva, chapter 4)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.methods.plan.terms import Terms
from pipeline.methods.scores.life.money import stranded_value
from pipeline.words.codes import Remedy

_OF_LIFE = [
    "due_year",
    "replacement_cost",
    "age_years",
    "effective_age_years",
    "added_failure_rate",
]


def replacement_tables(
    work_plan: pd.DataFrame, scores: Mapping[str, pd.DataFrame], terms: Terms
) -> dict[str, pd.DataFrame]:
    """Return replacement_plan, and transformer_life with its `planned_year`."""
    jobs = work_plan[work_plan["remedy"] == Remedy.REPLACE].set_index("asset_id")
    lives = scores["transformer_life"]
    weibull = terms.lifetime(scores["life_model"], lives)
    planned = jobs["year"].reindex(lives["transformer_id"]).to_numpy(float)
    due, cost, age, effective_age, rate = (lives[name].to_numpy(float) for name in _OF_LIFE)
    now, years = terms.first_year + _share_of_year_gone(terms), []
    for year in terms.first_year + np.arange(min(terms.years, terms.life.plan_years)):
        replaced, waiting, wait = (
            planned == year,
            (due <= year) & ~(planned <= year),
            max(year - now, 0),
        )
        written_off = stranded_value(age[replaced] + wait, cost[replaced], terms.life)
        at_risk = weibull.failure_probability(effective_age + wait, 1, rate)[waiting]
        years.append(
            {
                "year": year,
                "units_due": (due == year).sum(),
                "units_planned": (jobs["year"] == year).sum(),
                "units_deferred": waiting.sum(),
                "cost": jobs.loc[jobs["year"] == year, "cost"].sum(),
                "budget": np.nan if terms.life.annual_budget is None else terms.life.annual_budget,
                "stranded_value": np.nansum(written_off),
                "deferred_risk": np.nansum(cost[waiting] * at_risk),
            }
        )
    return {
        "transformer_life": lives.assign(planned_year=pd.array(planned, dtype="Int64")),
        "replacement_plan": pd.DataFrame(years if len(lives) or len(jobs) else []),
    }


def _share_of_year_gone(terms: Terms) -> float:
    start, end = (pd.Timestamp(terms.first_year + later, 1, 1) for later in (0, 1))
    return (pd.Timestamp(terms.as_of) + pd.Timedelta(days=1) - start) / (end - start)
