"""What each unit's figures rest on, in words."""

from typing import Any

import pandas as pd

from pipeline.methods.life.lifetime import Lifetime
from pipeline.methods.life.trend import Trend


def reasons(units: pd.DataFrame, trend: Trend, lifetime: Lifetime) -> list[str]:
    fits = (("trend", trend.basis), ("lifetime", lifetime.basis))
    defaults = " and ".join(name for name, basis in fits if basis == "default")
    of_fleet = [f"The fleet cannot be fitted: default {defaults}."] if defaults else []
    return [" ".join(_sentences(unit) + of_fleet) for unit in units.astype(object).itertuples()]


def _sentences(unit: Any) -> list[str]:
    said = []
    if pd.isna(unit.health_index):
        said.append("No factor has current evidence: it has no health index.")
    else:
        known = f"Health index {unit.health_index:.0f} with {unit.coverage:.0%} of its weight known"
        worst = f"; worst is {_spoken(unit.worst_factor)}, grade {unit.worst_grade}"
        said.append(known + ("." if unit.worst_grade == "A" else f"{worst}."))
    if pd.notna(unit.critical_finding):
        said.append(
            f"A critical finding in {_spoken(unit.critical_finding)} ({unit.finding_kind}) puts it "
            "above any worn unit: its risk is set by rule, and holds if nothing is done."
        )
    elif pd.notna(unit.graded_e):
        said.append(
            f"The index understates its E in {_spoken(unit.graded_e)}: see its reliability."
        )
    if pd.isna(unit.effective_age_years):
        said.append("With no commissioning date either, its life is unknown.")
    elif pd.isna(unit.age_years):
        said.append("No commissioning date: a typical age is assumed.")
    if unit.paper_life_years <= unit.remaining_life_years:
        said.append(f"Paper ageing ({unit.paper_basis}) bounds its life.")
        if unit.paper_basis == "thermal":
            said += _thermal_assumptions(unit)
    if unit.thermal_understates:
        said.append("Acid or oxygen in the oil: the paper ages faster than the thermal estimate.")
    if unit.climate_assumed:
        said.append("The configured climate stands in for missing ambient readings.")
    if unit.cost_assumed:
        said.append("The default replacement cost is used.")
    return said


def _thermal_assumptions(unit: Any) -> list[str]:
    said = []
    if unit.thermal_days < unit.age_years * 365.25 / 2:
        said.append(
            f"That extends {unit.thermal_days:,.0f} days of load readings over its whole life: "
            "confirm it by furfural or DP."
        )
    if unit.paper_assumed:
        said.append("With no thermal_class, the weaker paper is assumed.")
    return said


def _spoken(name: str) -> str:
    return name.replace("_", " ").replace(" dp", " DP").replace("dbds", "DBDS")
