"""How a fleet's failures rise and fall through the year."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from pipeline.methods.risk.sectors.accidents import Floats

_LEAST_MONTHS = 24  # In a single year, a season cannot be told from a storm.
_SIGNIFICANCE = 0.05


def monthly_factors(log: pd.DataFrame, start: pd.Series, stop: pd.Series) -> Floats:
    """Each calendar month's failure rate over the mean of the months observed, January first.

    `log` is a `timeline`; `start` and `stop` bound each line's observation, in days since 1970.
    All are 1 unless the months differ by more than one month does from year to year (an analysis
    of variance). They are then drawn towards 1 by the share of that difference which is noise.
    """
    flat = np.ones(12)
    if start.empty:
        return flat
    bounds = pd.to_datetime([start.min(), stop.max()], unit="D")
    firsts = pd.date_range(bounds[0].ceil("D"), bounds[1], freq="MS")
    if len(firsts) <= _LEAST_MONTHS:
        return flat
    edges = firsts.to_numpy("datetime64[D]").astype(float)
    line_days = np.diff([np.clip(edge, start.to_numpy(), stop.to_numpy()).sum() for edge in edges])
    failures = log[log["is_forced"] & log["is_new"] & log["asset_id"].isin(start.index)]
    counts = np.histogram(failures["began"], edges)[0]
    rates = pd.Series(counts, firsts.month[:-1]) / np.where(line_days > 0, line_days, np.nan)
    by_month = rates.groupby(level=0)
    if by_month.count().min() < 2 or not rates.any():
        return flat

    freedom = rates.count() - 12
    between = by_month.count() @ (by_month.mean() - rates.mean()) ** 2 / 11
    within = ((rates - by_month.transform("mean")) ** 2).sum() / freedom
    # However alike the years happen to be, a count is as noisy as Poisson's law makes it.
    within = max(within, rates.mean() / line_days.mean())
    if fdtrc(11, freedom, between / within) > _SIGNIFICANCE:
        return flat
    return 1 + (1 - within / between) * (by_month.mean().to_numpy() / rates.mean() - 1)


def daily_factors(monthly: Floats, today: float, days: int) -> Floats:
    """The factor of each of the `days` that follow `today`, which is in days since 1970."""
    coming = (round(today) + np.arange(days)).astype("datetime64[D]")
    return monthly[coming.astype("datetime64[M]").astype(int) % 12]
