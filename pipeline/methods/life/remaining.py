"""From a unit's health to its effective age, remaining life and chance of failing."""

import numpy as np
import pandas as pd

from pipeline.methods.life.lifetime import Weibull
from pipeline.methods.life.trend import Trend, published_life

# Silva's fleet (section 4.2): the age of an undated unit, where no other has a date either.
_TYPICAL_AGE_YEARS = 22.8
# Effective age stays between this share of the calendar's and this many Weibull scales.
_LEAST_SHARE_OF_AGE, _MOST_SCALES = 0.5, 1.5


def remaining_life(units: pd.DataFrame, trend: Trend, weibull: Weibull) -> pd.DataFrame:
    """The life columns of `units`, which hold their age, health and paper life."""
    age, index, coverage, paper_used, paper_years = (
        units[name].to_numpy(dtype=float)
        for name in ("age_years", "health_index", "coverage", "paper_life_used", "paper_life_years")
    )
    is_critical = units["critical_finding"].notna().to_numpy()
    index_age = trend.age_at(index, age)
    typical_age = _TYPICAL_AGE_YEARS if np.isnan(age).all() else np.nanmedian(age)
    has_evidence = ~np.isnan(index) | ~np.isnan(paper_used) | is_critical
    calendar = np.where(np.isnan(age) & has_evidence, typical_age, age)

    # A partly known index moves the age part of the way: bad news more readily than good.
    shift = np.nan_to_num(np.minimum(index_age, _MOST_SCALES * weibull.scale) - calendar)
    trust = np.where(shift > 0, np.sqrt(coverage), coverage)
    effective = np.maximum(calendar + trust * shift, _LEAST_SHARE_OF_AGE * calendar)
    effective = np.maximum(effective, np.nan_to_num(np.minimum(paper_used, 1)) * weibull.scale)
    # A critical finding adds the wear of a whole characteristic life, at any age.
    effective = np.where(
        is_critical, weibull.age_at(weibull.cumulative_hazard(effective) + 1), effective
    )

    # The scatter about the trend may be the index's noise as much as the units' true state.
    age_sd = trust * trend.scatter / -trend.slope
    median = weibull.median_remaining(effective)
    low, high = weibull.interval(effective, age_sd)
    columns = {
        "index_age_years": index_age,
        "published_life_years": published_life(age, index_age),
        "effective_age_years": effective,
        "remaining_life_years": np.fmin(median, paper_years),
        "remaining_life_low_years": np.fmin(low, paper_years),
        "remaining_life_high_years": np.fmin(high, paper_years),
        **{
            f"failure_probability_{n}y": weibull.failure_probability(effective, n)
            for n in (1, 5, 10)
        },
    }
    return pd.DataFrame(columns, index=units.index)
