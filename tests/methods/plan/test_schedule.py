"""The schedule, against trying every plan."""

from itertools import product

import numpy as np
import pytest

from pipeline.methods.plan.schedule import NO_GROUP, WAITS, Limits, schedule


def random_jobs(seed, jobs, years):
    random = np.random.default_rng(seed)
    cost = random.uniform(1e5, 5e6, jobs).round()
    benefit = cost[:, None] * random.uniform(-0.3, 2, (jobs, 1)) * np.linspace(1, 0.3, years)
    benefit += random.normal(0, 1e5, benefit.shape)
    budget = np.full(years, random.uniform(0.2, 0.7) * cost.sum() / years)
    return benefit, Limits(cost, random.integers(NO_GROUP, jobs // 2, jobs), budget)


def worth(year, benefit, limits):
    done = np.flatnonzero(year != WAITS)
    spent = np.bincount(year[done], limits.cost[done], len(limits.budget))
    outages = [(limits.group[job], year[job]) for job in done if limits.group[job] != NO_GROUP]
    is_feasible = (spent <= limits.budget).all() and len(set(outages)) == len(outages)
    return benefit[done, year[done]].sum() if is_feasible else -np.inf


@pytest.mark.parametrize("seed", range(12))
def test_a_small_plan_is_the_best_of_all_possible(seed):
    jobs = random_jobs(seed, jobs=6, years=3)
    best = max(worth(np.array(years), *jobs) for years in product([WAITS, 0, 1, 2], repeat=6))
    found = schedule(*jobs, seconds=60)
    assert worth(found.year, *jobs) == pytest.approx(best)
    assert (found.status, found.gap) == ("optimal", 0)


@pytest.mark.parametrize("seconds", [60, 1e-9])
def test_a_large_plan_keeps_its_limits_and_its_required_jobs_even_out_of_time(seconds):
    jobs = random_jobs(0, jobs=300, years=5)
    required = np.r_[np.arange(5), np.full(295, WAITS)]
    found = schedule(*jobs, seconds, required)
    assert worth(found.year, *jobs) > 0
    assert (found.year[:5] != WAITS).all()
    assert (found.status == "time limit") == (seconds < 1)
    assert found.gap < (0.01 if seconds > 1 else 1)
    assert (schedule(*jobs, seconds, required).year == found.year).all()
