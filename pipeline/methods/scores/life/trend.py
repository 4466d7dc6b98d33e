"""The combined analysis: the fleet's health against its age (Silva, section 3.2)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.words import Message, say

MIN_TRANSFORMERS = 20
_MIN_AGE_GROUPS = 5
_MIN_FALL_PER_YEAR = 0.1
# A trend whose scatter is worth more years than this would turn noise into decades of age.
_MAX_SCATTER_YEARS = 25.0
_DEFAULT_SCATTER = 10.0


@dataclass(frozen=True)
class Trend:
    """health index = intercept + slope * age."""

    intercept: float
    slope: float
    scatter: float
    basis: str
    reason: Message

    def index_at(self, age: np.ndarray) -> np.ndarray:
        return np.clip(self.intercept + self.slope * age, 0, 100)

    def age_at(self, index: np.ndarray, age: np.ndarray) -> np.ndarray:
        """The age at which the trend has this index.

        A line may start above 100, which no transformer can reach: one still on that ceiling is
        aged only by its own distance below it.
        """
        years_on_ceiling = np.fmax((100 - self.intercept) / self.slope - age, 0)
        return np.maximum((index - self.intercept) / self.slope - years_on_ceiling, 0)


def grubbs_limit(count: np.ndarray, significance: float = 0.05) -> np.ndarray:
    """The two-sided critical value of Grubbs' test; NaN for fewer than three values."""
    n = np.where(count >= 3, count, np.nan)
    t = stdtrit(n - 2, significance / (2 * n))
    return (n - 1) / np.sqrt(n) * np.sqrt(t * t / (n - 2 + t * t))


def grubbs_outliers(age: np.ndarray, index: np.ndarray) -> np.ndarray:
    """Within each whole year of age, drop the furthest value for as long as it fails the test."""
    _, group = np.unique(np.floor(age), return_inverse=True)
    kept = np.ones(len(index), dtype=bool)
    while True:
        count = np.bincount(group, kept)
        distance = kept * np.abs(index - (np.bincount(group, kept * index) / count)[group])
        deviation = np.sqrt(np.bincount(group, distance**2) / np.maximum(count - 1, 1))
        # The small margin keeps rounding error from making outliers of equal values.
        failing = np.flatnonzero(distance > (grubbs_limit(count) * deviation)[group] + 1e-9)
        if not len(failing):
            return ~kept
        furthest_first = failing[np.argsort(-distance[failing], kind="stable")]
        kept[furthest_first[np.unique(group[furthest_first], return_index=True)[1]]] = False


def fit_trend(age: np.ndarray, index: np.ndarray, settings: LifeSettings) -> Trend:
    """A least-squares line, or the default where the fleet is small or shows no clear fall."""

    def default(why: Message) -> Trend:
        slope = -settings.default_trend_per_year
        return Trend(100.0, slope, _DEFAULT_SCATTER, "default", why)

    if len(age) < MIN_TRANSFORMERS or len(np.unique(np.floor(age))) < _MIN_AGE_GROUPS:
        least = {"transformers": MIN_TRANSFORMERS, "ages": _MIN_AGE_GROUPS}
        return default(say("life_model.few_transformers", **least))
    slope, intercept = np.polyfit(age, index, 1)
    scatter = np.sqrt(((index - intercept - slope * age) ** 2).sum() / (len(age) - 2))
    slope_error = scatter / (age.std() * np.sqrt(len(age)))
    if -slope < max(_MIN_FALL_PER_YEAR, 2 * slope_error, scatter / _MAX_SCATTER_YEARS):
        return default(say("life_model.flat", slope=slope))
    return Trend(intercept, slope, scatter, "fitted", say("life_model.trend", count=len(age)))


def published_life(age: np.ndarray, index_age: np.ndarray) -> np.ndarray:
    """Equation 3.5 as printed. It gives no life to a transformer that ages as the fleet does."""
    return np.abs(index_age - age) * index_age / np.where(age > 0, age, np.nan)
