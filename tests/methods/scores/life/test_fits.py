import numpy as np
import pandas as pd
import pytest
from scipy.stats import expon, weibull_min

from benchmarks.accuracy.life import synthetic_fleet
from pipeline.methods.scores.life.lifetime import Weibull, fit_weibull, fleet_lifetime
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.methods.scores.life.trend import (
    fit_trend,
    grubbs_limit,
    grubbs_outliers,
    published_life,
)
from tests.support import real_file


def test_weibull_fit_of_censored_and_truncated_lifetimes():
    age, event, entry = pd.read_csv(real_file("relife_transformer_lifetimes.csv")).to_numpy().T
    fit = fit_weibull(age, event == 1, entry)
    assert (round(fit.shape, 3), round(fit.scale, 2)) == (3.466, 81.44)
    assert round(fit_weibull(age, event == 1, 0 * entry).shape, 3) == 4.119


def test_the_fits_covariance_is_the_spread_of_repeated_fits():
    random, fits = np.random.default_rng(0), []
    for _ in range(300):
        life, entry = 60 * random.weibull(3, 400), random.uniform(0, 40, 400)
        life, entry = life[life > entry], entry[life > entry]
        fits.append(fit_weibull(np.minimum(life, entry + 25), life < entry + 25, entry))
    logs = np.log([(fit.shape, fit.scale) for fit in fits])
    stated = np.mean([np.diag(fit.covariance) for fit in fits], axis=0) ** 0.5
    np.testing.assert_allclose(np.exp(logs.mean(axis=0)), [3, 60], rtol=0.02)
    np.testing.assert_allclose(logs.std(axis=0), stated, rtol=0.12)


def test_remaining_life_is_conditional_on_having_survived():
    weibull, age = Weibull(3.5, 70, np.eye(2) * 1e-14), np.array([0.0, 30, 90])
    law = weibull_min(3.5, scale=70)
    found = [weibull.median_remaining(age), *weibull.interval(age, 0 * age, 0 * age, 0)]
    expected = [law.isf(share * law.sf(age)) - age for share in (0.5, 0.95, 0.05)]
    np.testing.assert_allclose(found, expected, rtol=1e-5)
    np.testing.assert_allclose(
        weibull.failure_probability(age, 5), 1 - law.sf(age + 5) / law.sf(age)
    )


@pytest.mark.parametrize("shape", [1.5, 3.5, 12])
@pytest.mark.parametrize("rate", [0.001, 0.3, 10])
def test_a_constant_rate_competes_with_wear(shape, rate):
    weibull, age = Weibull(shape, 70, np.eye(2) * 1e-14), np.array([0.0, 30, 90])
    law = weibull_min(shape, scale=70)

    def survival(years):
        return law.sf(age + years) / law.sf(age) * expon(scale=1 / rate).sf(years)

    lives = [
        weibull.median_remaining(age, rate),
        *weibull.interval(age, 0 * age, 0 * age + rate, 0),
    ]
    for years, share in zip(lives, (0.5, 0.95, 0.05), strict=True):
        np.testing.assert_allclose(survival(years), share, rtol=1e-5)
    np.testing.assert_allclose(weibull.failure_probability(age, 5, rate), 1 - survival(5))


def test_failures_with_no_pattern_of_wear_take_the_least_shape():
    age = np.random.default_rng(0).exponential(30, 200)
    lifetime = fleet_lifetime(age, age > 0, 0 * age, LifeSettings())
    assert (lifetime.basis, lifetime.weibull.shape) == ("fitted scale", 1.5)


@pytest.mark.parametrize("health_tells", [True, False])
def test_intervals_and_probabilities_hold_on_known_lifetimes(health_tells):
    units = pd.concat(synthetic_fleet(seed, 1500, health_tells=health_tells) for seed in (100, 101))
    assert units["is_covered"].mean() == pytest.approx(0.9, abs=0.03)
    stated, true = units["failure_probability_1y"], units["true_1y"]
    for rows in (stated > 0, stated > stated.quantile(0.8)):
        assert stated[rows].mean() - 0.001 == pytest.approx(true[rows].mean(), rel=0.15)


def test_grubbs_limits_match_the_printed_table():
    limits = grubbs_limit(np.array([3, 8, 10, 20]))
    np.testing.assert_allclose(limits, [1.155, 2.126, 2.290, 2.709], atol=1.5e-3)


def test_grubbs_test_repeats_within_each_age_group():
    index = np.array([90, 91, 89, 92, 88, 90, 91, 89, 70, 10, 10, 90, 33.3, 33.3, 33.3])
    age = np.array([*np.linspace(5, 5.9, 10), 20, 20, 40, 40, 40])
    assert np.flatnonzero(grubbs_outliers(age, index)).tolist() == [8, 9]


def test_the_trend_is_inverted_and_a_new_perfect_unit_stays_new():
    age = np.arange(20.0, 60)
    trend = fit_trend(age, 110 - 0.5 * age, LifeSettings())
    found = trend.age_at(np.array([80, 100, 99]), age=np.array([30, 2, 2]))
    np.testing.assert_allclose(found, [60, 2, 4])


@pytest.mark.parametrize(("units", "slope"), [(10, -1), (100, 0), (100, 0.5)])
def test_a_small_flat_or_rising_fleet_takes_the_default_trend(units, slope):
    age = np.linspace(1, 50, units)
    trend = fit_trend(age, 70 + slope * age + np.cos(age), LifeSettings())
    assert (trend.basis, trend.intercept, trend.slope) == ("default", 100, -1)


def test_equation_3_5_as_printed():
    assert published_life(np.array([20.0, 20]), np.array([30.0, 20])).tolist() == [15, 0]
