"""The terms of a plan: its years, and what money and load do over them."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from pipeline.methods.plan.settings import PlanSettings
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.risk.supply.settings import SupplySettings
from pipeline.methods.scores.life.lifetime import Weibull
from pipeline.methods.scores.life.settings import LifeSettings

_DAYS_A_MONTH = 365.25 / 12


def last_days(years: pd.Series) -> pd.Series:
    """Return the 31st of December of each year, and a blank for a blank."""
    return pd.to_datetime(years.astype("Int64").astype("str") + "-12-31", format="%Y-%m-%d")


@dataclass(frozen=True)
class Terms:
    as_of: date
    life: LifeSettings
    grid: GridSettings
    supply: SupplySettings
    plan: PlanSettings

    @property
    def first_year(self) -> int:
        return (self.as_of + timedelta(days=1)).year

    @property
    def years(self) -> int:
        is_set_in_life = "plan_years" in self.life.model_fields_set
        if is_set_in_life and "years" not in self.plan.model_fields_set:
            return self.life.plan_years
        return self.plan.years

    @property
    def discount(self) -> np.ndarray:
        return (1 + self.plan.discount_rate) ** -np.arange(self.years, dtype=float)

    @property
    def growth(self) -> np.ndarray:
        return (1 + self.plan.load_growth) ** np.arange(self.years, dtype=float)

    @property
    def lead_time(self) -> pd.DateOffset:
        """Give the time from ordering a transformer to having it."""
        months, part = divmod(self.supply.spare_lead_time_months, 1)
        return pd.DateOffset(months=int(months), days=round(part * _DAYS_A_MONTH))

    @property
    def first_delivery(self) -> pd.Timestamp:
        return pd.Timestamp(self.as_of) + self.lead_time

    def year_index(self, days: pd.Series) -> pd.Series:
        """Count years from the plan's first, in which any earlier day falls too."""
        return (days.dt.year.astype(float) - self.first_year).clip(lower=0)

    def yearly_share(self, life_years: float) -> float:
        """Return the equal yearly payment that pays off a cost of 1, the first made at once."""
        discount = 1 / (1 + self.plan.discount_rate)
        return (1 - discount) / (1 - discount**life_years) if discount < 1 else 1 / life_years

    def lifetime(self, life_model: pd.DataFrame, lives: pd.DataFrame) -> Weibull:
        """Return the lifetime of each of `lives`, which are rows of transformer_life."""
        fitted = life_model[["weibull_shape", "weibull_scale_years"]].to_numpy(float)
        shape, scale = next(iter(fitted), (self.life.default_shape, self.life.default_scale_years))
        ratio = lives["cohort_hazard_ratio"].to_numpy(float)
        return Weibull(shape, scale, covariance=np.zeros((2, 2))).times(ratio)
