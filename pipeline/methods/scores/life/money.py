"""What short lives cost, and when to replace what (Silva, chapter 4)."""

import numpy as np
import pandas as pd

from pipeline.methods.scores.life.lifetime import Weibull
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.words.codes import Action


def years_short(life_years: np.ndarray, settings: LifeSettings) -> np.ndarray:
    """How far a whole life falls short of the regulatory one."""
    return np.maximum(settings.regulatory_life_years - life_years, 0)


def stranded_value(life_years: np.ndarray, cost: np.ndarray, settings: LifeSettings) -> np.ndarray:
    """Equations 4.1 and 4.2: the value not yet depreciated when a life ends."""
    return cost * np.minimum(settings.depreciation_rate * years_short(life_years, settings), 1)


def replacement_plan(
    transformers: pd.DataFrame, now: float, weibull: Weibull, settings: LifeSettings
) -> tuple[pd.Series, pd.DataFrame]:
    """Each transformer's planned year, and the plan by year. `now` is a year with its fraction.

    Each year's budget goes to those due by then: first those to be replaced now, then those
    likeliest to fail. One that does not fit waits, and lets a cheaper one through.
    """
    is_urgent = transformers["action"].eq(Action.REPLACE_NOW).to_numpy()
    queue = transformers.iloc[
        np.lexsort((-transformers["failure_probability_1y"].to_numpy(), ~is_urgent))
    ]
    due, cost, age, effective_age, rate = (
        queue[name].to_numpy(dtype=float)
        for name in (
            *("due_year", "replacement_cost", "age_years"),
            *("effective_age_years", "added_failure_rate"),
        )
    )
    planned = np.full(len(queue), np.nan)
    years = []
    for year in range(int(now), int(now) + settings.plan_years):
        left = np.inf if settings.annual_budget is None else settings.annual_budget
        for transformer in np.flatnonzero((due <= year) & np.isnan(planned)):
            if cost[transformer] <= left:
                planned[transformer], left = year, left - cost[transformer]
        replaced, waiting = planned == year, (due <= year) & np.isnan(planned)
        wait = max(year - now, 0)
        written_off = stranded_value(age[replaced] + wait, cost[replaced], settings)
        at_risk = weibull.failure_probability(effective_age[waiting] + wait, 1, rate[waiting])
        years.append(
            {
                "year": year,
                "units_due": (due == year).sum(),
                "units_planned": replaced.sum(),
                "units_deferred": waiting.sum(),
                "cost": cost[replaced].sum(),
                "budget": np.nan if settings.annual_budget is None else settings.annual_budget,
                "stranded_value": np.nansum(written_off),
                "deferred_risk": cost[waiting] @ at_risk,
            }
        )
    return pd.Series(planned, index=queue.index).astype("Int64"), pd.DataFrame(years)
