"""The fleet's Weibull lifetime, and what it leaves to a transformer of a given age."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.words import Message, say

# Below this range hazard hardly rises with age, so a worse transformer would be given no less life.
WEAR_OUT_SHAPES = (1.5, 12.0)
# Ours: how far a fleet's log shape and log scale may lie from the defaults (standard deviation).
_DEFAULT_DOUBT = 0.15

Values = np.ndarray | float


@dataclass(frozen=True)
class Weibull:
    """A `rate` is a constant yearly hazard that a transformer bears on top of its age's."""

    shape: Values
    scale: Values
    covariance: np.ndarray
    """Of the logarithms of shape and scale."""

    def times(self, ratio: np.ndarray) -> "Weibull":
        """Return each transformer's own lifetime, whose hazard is `ratio` times this one's."""
        return replace(self, scale=self.scale * ratio ** (-1 / self.shape))

    def cumulative_hazard(self, age: np.ndarray) -> np.ndarray:
        return (age / self.scale) ** self.shape

    def age_at(self, cumulative_hazard: Values) -> np.ndarray:
        return self.scale * np.power(cumulative_hazard, 1 / self.shape)

    def failure_probability(self, age: np.ndarray, years: float, rate: Values = 0) -> np.ndarray:
        """Of a transformer that has reached `age`, within `years`."""
        wear = self.cumulative_hazard(age + years) - self.cumulative_hazard(age)
        return -np.expm1(-wear - rate * years)

    def median_remaining(self, age: np.ndarray, rate: Values = 0) -> np.ndarray:
        return _years_until(0.5, age, rate, self.shape, self.scale)

    def interval(
        self, age: np.ndarray, age_sd: np.ndarray, rate: np.ndarray, pace_sd: Values
    ) -> tuple[np.ndarray, np.ndarray]:
        """The 5% and 95% points of remaining life, allowing for doubt in the fit and in the age.

        `pace_sd` is the doubt in a transformer's pace of wear, and acts as doubt in the log scale.
        Six equally likely cases stand in for it all, √3 standard deviations each way on each of
        three axes: the unscented transform.
        """
        cases = np.sqrt(3) * np.vstack([np.eye(3), -np.eye(3)])
        (of_shape, _), (shared, of_scale) = np.linalg.cholesky(self.covariance)
        of_scale = np.hypot(of_scale, pace_sd).reshape(-1, 1)
        shape = self.shape * np.exp(of_shape * cases[:, 0])
        shifts = shared * cases[:, 0] + of_scale * cases[:, 1]
        scale = np.reshape(self.scale, (-1, 1)) * np.exp(shifts)
        ages = np.maximum(age[:, None] + age_sd[:, None] * cases[:, 2], 0)
        worn, rates = (ages / scale) ** shape, rate[:, None]

        def quantile(share: float) -> np.ndarray:
            each = _years_until(share, ages, rates, shape, scale)
            low, high = each.min(axis=1), each.max(axis=1)
            for _ in range(20):
                middle = (low + high) / 2
                years = middle[:, None]
                survival = np.exp(worn - ((ages + years) / scale) ** shape - rates * years)
                is_early = 1 - survival.mean(axis=1) < share
                low, high = np.where(is_early, middle, low), np.where(is_early, high, middle)
            return (low + high) / 2

        return quantile(0.05), quantile(0.95)


def _years_until(
    share: float, age: np.ndarray, rate: Values, shape: Values, scale: Values
) -> np.ndarray:
    """When `share` of them will have failed, by Newton's method from the answer for wear alone."""
    end = (age / scale) ** shape - np.log1p(-share)
    years = scale * end ** (1 / shape) - age
    for _ in range(8):
        worn = ((age + years) / scale) ** shape
        years -= (worn + rate * years - end) / (shape * worn / (age + years) + rate)
    return years


@dataclass(frozen=True)
class Lifetime:
    weibull: Weibull
    basis: str
    reason: Message
    caveat: Message | None = None
    """What each transformer's reason must say of it."""


def fit_weibull(
    age: np.ndarray,
    failed: np.ndarray,
    entry: np.ndarray,
    shape: float | None = None,
    ratio: Values = 1.0,
) -> Weibull:
    """Maximum likelihood for lives watched from age `entry` to `age`; `shape` may be held fixed.

    A transformer that had not failed is censored. One that was old when the records began is left
    truncated: its siblings that failed earlier were never listed. `ratio` multiplies each one's
    hazard.
    """
    failures = failed.sum()
    if failures == 0 or (age <= entry).any():
        raise ValueError("a lifetime fit needs a failure, and every age greater than its entry")
    log_failure_ages = np.log(age[failed]).sum()

    def exposure(k: float) -> float:
        return (ratio * (age**k - entry**k)).sum() / failures

    def profile(k: float) -> float:
        return failures * np.log(exposure(k) / k) - k * log_failure_ages

    k = shape or minimize_scalar(profile, bounds=(0.1, 30), options={"xatol": 1e-8}).x
    scale = exposure(k) ** (1 / k)

    def moment(power: int) -> float:
        logs = k * np.log(np.maximum([age, entry], 1e-300) / scale)
        at_exit, at_entry = (ratio * logs**power * np.exp(logs)).sum(axis=1)
        return at_exit - at_entry

    if shape or not WEAR_OUT_SHAPES[0] <= k <= WEAR_OUT_SHAPES[1]:
        covariance = np.diag([_DEFAULT_DOUBT**2, 1 / (k * k * failures)])
    else:
        information = [[failures + moment(2), -k * moment(1)], [-k * moment(1), k * k * failures]]
        covariance = np.linalg.inv(information)
    return Weibull(float(k), float(scale), covariance)


def fleet_lifetime(
    age: np.ndarray,
    failed: np.ndarray,
    entry: np.ndarray,
    settings: LifeSettings,
    ratio: Values = 1.0,
) -> Lifetime:
    """The fit where the records bear one, else the defaults. `ratio` is the cohorts'."""
    failures = failed.sum()
    if failures < settings.min_failures:
        covariance = np.eye(2) * _DEFAULT_DOUBT**2
        weibull = Weibull(settings.default_shape, settings.default_scale_years, covariance)
        why = say("life_model.few_failures", count=failures, needed=settings.min_failures)
        return Lifetime(weibull, "default", why)
    weibull = fit_weibull(age, failed, entry, ratio=ratio)
    found = float(weibull.shape)
    if (shape := float(np.clip(found, *WEAR_OUT_SHAPES))) == found:
        return Lifetime(weibull, "fitted", say("life_model.lifetime", count=failures))
    why = say("life_model.held_shape", count=failures, found=found, shape=shape)
    return Lifetime(fit_weibull(age, failed, entry, shape, ratio), "fitted scale", why)
