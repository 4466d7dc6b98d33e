"""The schedule, against trying every plan."""

from itertools import product

import numpy as np
import pytest

from pipeline.methods.plan.schedule import WAITS, schedule


def random_jobs(seed, assets, years):
    random = np.random.default_rng(seed)
    asset = np.sort(np.r_[np.arange(assets), random.choice(assets, assets // 2, replace=False)])
    cost = random.uniform(1e5, 5e6, len(asset)).round()
    benefit = cost[:, None] * random.uniform(-0.3, 2, (len(asset), 1)) * np.linspace(1, 0.3, years)
    benefit += random.normal(0, 1e5, benefit.shape)
    return benefit, cost, asset, np.full(years, random.uniform(0.2, 0.7) * cost.sum() / years)


def worth(year, benefit, cost, asset, budget):
    done = np.flatnonzero(year != WAITS)
    spent = np.bincount(year[done], cost[done], len(budget))
    is_feasible = (spent <= budget).all() and len(set(asset[done])) == len(done)
    return benefit[done, year[done]].sum() if is_feasible else -np.inf


@pytest.mark.parametrize("seed", range(12))
def test_a_small_plan_is_the_best_of_all_possible(seed):
    jobs = random_jobs(seed, assets=4, years=3)
    best = max(worth(np.array(years), *jobs) for years in product([WAITS, 0, 1, 2], repeat=6))
    found = schedule(*jobs, seconds=60)
    assert worth(found.year, *jobs) == pytest.approx(best)
    assert (found.status, found.gap) == ("optimal", 0)


def test_a_large_plan_keeps_the_budget_is_near_the_bound_and_is_the_same_each_time():
    jobs = random_jobs(0, assets=300, years=5)
    found = schedule(*jobs, seconds=60)
    assert worth(found.year, *jobs) > 0
    assert found.gap < 0.01
    assert (schedule(*jobs, seconds=60).year == found.year).all()


def test_out_of_time_there_is_still_a_plan_within_the_budget():
    jobs = random_jobs(0, assets=300, years=5)
    found = schedule(*jobs, seconds=1e-9)
    assert found.status == "time limit"
    assert worth(found.year, *jobs) > 0
    assert 0 < found.gap < 1
