"""From a transformer's health to its effective age, remaining life and chance of failing.

The lifetime says how often transformers of an age fail. Condition only says which of them will.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pipeline.methods.scores.life.lifetime import Lifetime
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.methods.scores.life.trend import MIN_TRANSFORMERS, Trend, published_life

# Silva's fleet (section 4.2): the age of an undated transformer, where no other has a date either.
_TYPICAL_AGE_YEARS = 22.8
# The rest are ours. How far true wear lies from the calendar age (standard deviation).
_WEAR_SD_YEARS = 10.0
# How far the pace of wear from now on lies from the fleet's (standard deviation of its logarithm).
_PACE_SD = 0.1
# So that an untested transformer never ties with one shown to be sound.
_YEARS_FOR_NO_EVIDENCE = 2.0
# Wear levels off towards the age that this share of transformers reaches.
_OLDEST_SHARE = 0.1
# A fault in one transformer must not clear the others.
_MOST_SHARE_OF_FINDINGS = 1 / 3
_MOST_STRETCH = 2.0


def remaining_life(
    transformers: pd.DataFrame, trend: Trend, lifetime: Lifetime, settings: LifeSettings
) -> pd.DataFrame:
    """The life columns of `mart.transformer_life`.

    `transformers` holds each one's age, health and paper life; the sum of its findings' yearly
    rates as `finding_rate`, and as `lasting_rate` once they are remedied; `is_paper_in_doubt`;
    and its `cohort_hazard_ratio`, with the `cohort_doubt` of that ratio's logarithm.
    """
    age, index, coverage, paper_used, paper_years, finding_rate = (
        transformers[name].to_numpy(dtype=float)
        for name in (
            *("age_years", "health_index", "coverage"),
            *("paper_life_used", "paper_life_years", "finding_rate"),
        )
    )
    weibull = lifetime.weibull.times(transformers["cohort_hazard_ratio"].to_numpy())
    may_fit = transformers["may_fit"].to_numpy()
    typical_age = np.median(age[may_fit]) if may_fit.any() else _TYPICAL_AGE_YEARS
    has_evidence = ~np.isnan(index) | ~np.isnan(paper_used) | (finding_rate > 0)
    calendar = np.where(np.isnan(age) & has_evidence, typical_age, age)

    scored = may_fit & (coverage > 0)
    has_record = (trend.basis, lifetime.basis) != ("default", "default")
    is_calibrated = has_record and scored.sum() >= MIN_TRANSFORMERS
    # The less is known of a transformer, the nearer it stays to its calendar age.
    known = np.minimum(coverage / coverage[scored].max(), 1) if is_calibrated else coverage
    median, oldest = (weibull.age_at(-np.log(share)) for share in (0.5, _OLDEST_SHARE))

    def wear(by_index: np.ndarray, paper_used: np.ndarray, stretch: float) -> np.ndarray:
        """The effective age. There are two ways to wear out, and their cumulative hazards add."""
        by_paper = np.nan_to_num(paper_used) * weibull.scale
        hazard = weibull.cumulative_hazard(by_index) + weibull.cumulative_hazard(by_paper)
        return _levelled(weibull.age_at(hazard) * stretch**known, median, oldest)

    by_index, doubt = _age_by_index(calendar, index, coverage, trend)
    by_mended_index, _ = _age_by_index(
        calendar, transformers["mended_index"].to_numpy(float), coverage, trend
    )
    if_believed = np.where(transformers["is_paper_in_doubt"], np.nan, 1)

    def mended_wear(stretch: float) -> np.ndarray:
        return wear(by_mended_index, if_believed * paper_used, stretch)

    def surplus(stretch: float) -> float:
        """The failures of a year by wear and findings, over those that the lifetime expects."""
        expected = weibull.failure_probability(age, 1)[scored].sum()
        of_wear = weibull.failure_probability(mended_wear(stretch), 1)[scored].sum()
        of_findings = -np.expm1(-finding_rate[scored]).sum()
        return of_wear + min(of_findings, _MOST_SHARE_OF_FINDINGS * expected) - expected

    stretch = _stretch(surplus) if is_calibrated else 1.0
    random_rate = settings.random_failure_rate * transformers["voltage_factor"].to_numpy()
    effective, rate = wear(by_index, paper_used, stretch), finding_rate + random_rate
    mended, mended_rate = (
        mended_wear(stretch),
        transformers["lasting_rate"].to_numpy() + random_rate,
    )
    pace_sd = np.hypot(_PACE_SD, transformers["cohort_doubt"].to_numpy() / weibull.shape)
    low, high = weibull.interval(effective, doubt, rate, pace_sd)
    index_age = trend.age_at(index, age)
    columns = {
        "index_age_years": index_age,
        "published_life_years": published_life(age, index_age),
        "effective_age_years": effective,
        "added_failure_rate": np.where(np.isnan(effective), np.nan, rate),
        "remaining_life_years": np.fmin(weibull.median_remaining(effective, rate), paper_years),
        "remaining_life_low_years": np.fmin(low, paper_years),
        "remaining_life_high_years": np.fmin(
            high, transformers["paper_life_high_years"].to_numpy(float)
        ),
        **{
            f"failure_probability_{n}y": weibull.failure_probability(effective, n, rate)
            for n in (1, 5, 10)
        },
        "remaining_life_after_remedy_years": np.fmin(
            weibull.median_remaining(mended, mended_rate), if_believed * paper_years
        ),
        "failure_probability_1y_after_remedy": weibull.failure_probability(mended, 1, mended_rate),
    }
    return pd.DataFrame(columns, index=transformers.index)


def _age_by_index(
    calendar: np.ndarray, index: np.ndarray, coverage: np.ndarray, trend: Trend
) -> tuple[np.ndarray, np.ndarray]:
    """The calendar age and the index's, weighed by their precision; and the doubt that is left.

    Inverting the trend outright would turn each point of noise into years of age.
    """
    gap = np.nan_to_num((index - trend.index_at(calendar)) / trend.slope)
    # A few transformers wear far faster than the rest, so a large shortfall is taken nearly whole.
    signal = coverage * (_WEAR_SD_YEARS**2 + (np.maximum(gap, 0) / 3) ** 2)
    noise = max(trend.scatter / -trend.slope, 1) ** 2
    shift = gap * signal / (signal + noise)
    # Good results never take off more than half the years served.
    half = np.maximum(calendar / 2, 1e-9)
    shift = np.maximum(shift, 0) + half * np.expm1(np.minimum(shift, 0) / half)
    doubt = _WEAR_SD_YEARS * np.sqrt(noise / (noise + coverage * _WEAR_SD_YEARS**2))
    return np.maximum(calendar + shift, 0) + (1 - coverage) * _YEARS_FOR_NO_EVIDENCE, doubt


def _levelled(age: np.ndarray, knee: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Unchanged up to `knee`, then rising towards `limit`. A plain cap would make ties."""
    over = np.maximum(age - knee, 0)
    return np.minimum(age, knee) + over / (1 + over / (limit - knee))


def _stretch(surplus: Callable[[float], float]) -> float:
    """The factor on ages at which the fleet's `surplus` of failures is zero, or least."""
    least, most = 1 / _MOST_STRETCH, _MOST_STRETCH
    if surplus(least) * surplus(most) < 0:
        return brentq(surplus, least, most)
    return min((1.0, least, most), key=lambda stretch: abs(surplus(stretch)))
