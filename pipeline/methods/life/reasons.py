"""What each transformer's figures rest on, in words."""

from typing import Any

import pandas as pd

from pipeline.methods.life.lifetime import Lifetime
from pipeline.methods.life.tables import TABLES
from pipeline.methods.life.trend import Trend

_FAIR_INDEX = TABLES["conditions"]["fair"]["from"]


def reasons(transformers: pd.DataFrame, trend: Trend, lifetime: Lifetime) -> list[str]:
    fits = (("trend", trend.basis), ("lifetime", lifetime.basis))
    defaults = " and ".join(name for name, basis in fits if basis == "default")
    of_fleet = [f"The fleet cannot be fitted: default {defaults}."] if defaults else []
    return [
        " ".join(_sentences(life) + of_fleet) for life in transformers.astype(object).itertuples()
    ]


def _sentences(life: Any) -> list[str]:
    said = []
    if pd.isna(life.health_index):
        said.append("No factor has current evidence: it has no health index.")
    else:
        known = f"Health index {life.health_index:.0f} with {life.coverage:.0%} of its weight known"
        worst = f"; worst is {_spoken(life.worst_factor)}, grade {life.worst_grade}"
        said.append(known + ("." if life.worst_grade == "A" else f"{worst}."))
    if pd.notna(life.critical_finding) and life.health_index >= _FAIR_INDEX:
        said.append(f"As a mean, it understates the finding in {_spoken(life.critical_finding)}.")
    if life.finding_rate:
        said.append(f"By rule, its findings add {life.finding_rate:g} failures a year.")
    if pd.isna(life.effective_age_years):
        said.append("With no commissioning date either, its life is unknown.")
    elif pd.isna(life.age_years):
        said.append("No commissioning date: a typical age is assumed.")
    if life.paper_life_years <= life.remaining_life_years:
        said.append(f"Paper ageing ({life.paper_basis}) bounds its life.")
        if life.paper_basis == "thermal":
            said += _thermal_assumptions(life)
    if life.thermal_understates:
        said.append("Acid or oxygen in the oil: the paper ages faster than the thermal estimate.")
    if life.climate_assumed:
        said.append("The configured climate stands in for missing ambient readings.")
    if life.cost_assumed:
        said.append("The default replacement cost is used.")
    return said


def _thermal_assumptions(life: Any) -> list[str]:
    said = []
    if life.thermal_days < life.age_years * 365.25 / 2:
        said.append(
            f"That extends {life.thermal_days:,.0f} days of load readings over its whole life: "
            "confirm it by furfural or DP."
        )
    if life.paper_assumed:
        said.append("With no thermal_class, the weaker paper is assumed.")
    return said


def _spoken(name: str) -> str:
    return name.replace("_", " ").replace(" dp", " DP").replace("dbds", "DBDS")
