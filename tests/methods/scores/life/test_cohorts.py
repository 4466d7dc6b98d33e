"""Lifetimes by cohort, on synthetic fleets unless a test says otherwise."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import weibull_min

from benchmarks.accuracy import in_memory
from benchmarks.accuracy.cohorts import AS_OF, expected_auc, real_figures, scored, synthetic_fleet
from pipeline.config import Config
from pipeline.jobs.scoring import past_forecasts
from pipeline.methods.scores.life import hazard_ratios, traits
from pipeline.methods.scores.life.hazard_ratios import Lives, Trait, fit_effects
from pipeline.methods.scores.life.lifetime import Weibull, fit_weibull
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.methods.verdict.survey.sisters import one_spelling
from tests.methods.scores.life.rows import failed, unit
from tests.support import real_file


def watched_lives(seed, ratio):
    """Return lives of shape 3 and scale 80, watched for 25 years, and which got that far."""
    random = np.random.default_rng(seed)
    life = 80 * ratio ** (-1 / 3) * random.weibull(3, len(ratio))
    entry = random.uniform(-10, 45, len(ratio))
    age, entry = np.minimum(life, entry + 25), np.maximum(entry, 0)
    return Lives(age, age == life, entry, life > entry)


def log_likelihood(lives, shape, scale):
    age, has_failed, entry, scale = (one[lives.watched] for one in (*lives[:3], scale))
    law = weibull_min(shape, scale=scale)
    return (np.where(has_failed, law.logpdf(age), law.logsf(age)) - law.logsf(entry)).sum()


def ratios(lives, **values):
    columns = [traits.Column(name, pd.Series(one, dtype="str")) for name, one in values.items()]
    return traits.cohort_lifetime(lives, columns, LifeSettings())[1]["cohort_hazard_ratio"]


def test_the_fit_is_the_mode_of_the_posterior_written_out_with_scipy(monkeypatch):
    monkeypatch.setattr(hazard_ratios, "_SPREADS", np.full(7, 0.5))
    maker = np.arange(600) % 3
    lives = watched_lives(0, np.array([0.4, 1, 3])[maker])

    def objective(point):
        shape, effects = np.exp(point[0]), point[2:]
        fit = log_likelihood(lives, shape, np.exp(point[1] - effects[maker] / shape))
        return (np.log(shape / 3.5) ** 2 + effects @ effects) / (2 * 0.5**2) - fit

    best = minimize(objective, [1, 4.4, 0, 0, 0]).x[2:]
    monkeypatch.setattr(hazard_ratios, "_LEAST_BELIEF", 0)
    found = fit_effects(lives, [Trait(maker, np.eye(3))], 3.5)
    np.testing.assert_allclose(np.diff(np.log(found.ratio[0, :3])), np.diff(best), atol=2e-3)


def test_the_lifetime_under_known_ratios_is_the_likelihoods_maximum():
    ratio = np.tile([0.5, 3], 200)
    lives = watched_lives(1, ratio)
    best = minimize(
        lambda x: -log_likelihood(lives, x[0], x[1] * ratio ** (-1 / x[0])),
        [3, 80],
        method="Nelder-Mead",
    )
    fit = fit_weibull(*(one[lives.watched] for one in lives[:3]), ratio=ratio[lives.watched])
    np.testing.assert_allclose([fit.shape, fit.scale], best.x, rtol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_many_failures_give_the_true_ratio_once_however_many_traits_repeat_it(seed):
    maker = np.tile(["a", "b"], 3000)
    lives = watched_lives(seed, np.where(maker == "a", 1.0, 4.0))
    found = ratios(lives, maker=maker, plant=maker, works=maker)
    assert found[1] / found[0] == pytest.approx(4, rel=0.2)


def test_a_small_cohort_is_drawn_to_the_fleet_and_a_blank_gains_nothing():
    maker = np.array(["good", "bad", None] * 500)
    lives = watched_lives(0, np.where(maker == "good", 0.5, 2.0))
    young = np.flatnonzero(lives.watched & (lives.age < 25))
    few = [young[lives.failed[young]][0], *young[~lives.failed[young]][:4]]
    maker[few] = "rare"
    own_ratio = 1 / ((lives.age[few] / 80) ** 3).sum()
    found = ratios(lives, maker=maker)
    assert found[maker == "good"].max() < 1 < found[few[0]] < np.sqrt(own_ratio)
    assert found[pd.isna(maker)].eq(1).all()
    # Where no other cohort differs, one failure moves nothing.
    assert ratios(lives, maker=np.where(maker == "rare", "rare", "rest")).eq(1).all()


def test_traits_that_say_nothing_seldom_move_anything():
    random, moved = np.random.default_rng(0), 0
    for seed in range(20):
        serial, maker = np.arange(600), random.integers(8, size=600)
        found = ratios(watched_lives(seed, np.ones(600)), serial=serial, maker=maker)
        moved += found.ne(1).any()
    assert moved <= 3


@pytest.mark.parametrize("for_the_failed", [True, False])
def test_a_trait_that_is_recorded_by_the_outcome_is_left_out(for_the_failed):
    maker = np.tile(["a", "b"], 500)
    lives = watched_lives(0, np.where(maker == "a", 0.3, 3))
    known = np.where((lives.failed == for_the_failed) | (np.arange(1000) < 30), maker, None)
    assert ratios(lives, maker=known).eq(1).all()


def test_spellings_are_one_and_unknown_is_blank():
    names = pd.Series(["WEG", " weg", "W E G", "WEG", "ABB", "Unknown", None], dtype="str")
    assert one_spelling(names).fillna("").tolist() == [*["WEG"] * 4, "ABB", "", ""]


@pytest.fixture(scope="module")
def fleet():
    return synthetic_fleet(1, 700, "both")


@pytest.fixture(scope="module")
def tables(fleet):
    return in_memory.score(AS_OF, Config(), transformers=fleet)


def test_every_figure_follows_the_cohorts_lifetime(tables):
    lives, model = tables["transformer_life"], tables["life_model"].iloc[0]
    law = weibull_min(model["weibull_shape"], scale=model["weibull_scale_years"])
    age, ratio = lives["effective_age_years"], lives["cohort_hazard_ratio"]

    def survival(years):
        by_wear = (law.sf(age + years) / law.sf(age)) ** ratio
        return by_wear * np.exp(-lives["added_failure_rate"] * years)

    assert ratio.max() > 3 * ratio.min()
    np.testing.assert_allclose(lives["failure_probability_10y"], 1 - survival(10))
    np.testing.assert_allclose(lives["failure_probability_1y_after_remedy"], 1 - survival(1))
    np.testing.assert_allclose(survival(lives["remaining_life_years"]), 0.5, rtol=1e-5)
    dated = {name: rows.assign(as_of=pd.Timestamp(AS_OF)) for name, rows in tables.items()}
    tested = past_forecasts.within(past_forecasts.of_transformers(dated), 3).set_index("asset_id")
    np.testing.assert_allclose(tested["probability"][lives["transformer_id"]], 1 - survival(3))


def test_the_reason_names_the_transformers_own_cohort(fleet, tables):
    for life in tables["transformer_life"].merge(fleet, on="transformer_id").itertuples():
        assert f"at {life.cohort_hazard_ratio:.2f} times" in life.reason
        assert f"{life.manufacturer}:" in life.reason or "manufacturer" not in life.reason
    assert "manufacturer and design period" in tables["life_model"]["reason"][0]


def test_cohorts_rank_better_than_age_and_keep_the_level():
    lives = pd.concat(scored(synthetic_fleet(seed, 1000, "both")) for seed in (100, 101))
    stated, true = lives["failure_probability_5y"], lives["true_5y"]
    assert expected_auc(stated, true) > expected_auc(lives["age_years"], true) + 0.05
    assert stated.sum() == pytest.approx(true.sum(), rel=0.25)


def test_doubt_in_the_ratio_widens_the_interval():
    weibull = Weibull(3.0, 70.0, np.eye(2) * 1e-4).times(np.array([2.0, 2.0]))
    low, high = weibull.interval(np.full(2, 30.0), np.zeros(2), np.zeros(2), np.array([0.1, 0.3]))
    assert low[1] < low[0] < high[0] < high[1]


def test_todays_attributes_tell_a_past_date_of_cohorts_but_not_of_who_will_fail(fleet):
    is_retired, ids = fleet["retired_on"].notna(), fleet["transformer_id"]
    own = {
        "Works": fleet["manufacturer"],
        "Status": is_retired.map({True: "scrapped", False: "in service"}),
        "Cause": fleet["cooling"].where(is_retired),
        "Region": fleet["cooling"].mask(is_retired),
        "Serial": ids,
    }

    def past(*names):
        rows = [pd.DataFrame({"asset_id": ids, "name": n, "value": own[n]}).dropna() for n in names]
        nameless = fleet.drop(columns="manufacturer")
        return in_memory.score(
            date(2018, 12, 31), Config(), transformers=nameless, attributes=pd.concat(rows)
        )

    honest, tempted = past("Works"), past(*own)
    assert honest["transformer_life"]["reason"].str.contains("Works Maker").any()
    pd.testing.assert_frame_equal(honest["transformer_life"], tempted["transformer_life"])
    assert "retirement: Cause, Region and Status" in tempted["life_model"]["reason"][0]


@pytest.mark.parametrize("since", [None, "2012-01-01"])
def test_the_first_failure_counts(assessed, since):
    lost = [failed(f"F{n}", 1962 + 2 * n, 50 - n) for n in range(10)]
    standing = [unit(f"S{n}", 1960 + n) for n in range(30)]
    model = assessed({"records_since": since}, transformers=lost + standing).life_model.iloc[0]
    assert model["failures"] == 10
    assert model["lifetime_basis"] != "default"
    assert model["records_since"].year == (2012 if since else 2011)


def test_a_stray_old_retirement_moves_nothing_and_lost_failures_are_told(fleet, tables):
    stray = {"commissioned_on": "1940", "retired_on": "1965", "retired_reason": "failure"}
    more = [stray | {"transformer_id": "stray"}]
    more += [stray | {"transformer_id": f"U{n}", "commissioned_on": None} for n in range(30)]
    found = in_memory.score(AS_OF, Config(), transformers=[*fleet.to_dict("records"), *more])
    lives, before = found["transformer_life"], tables["transformer_life"]
    np.testing.assert_allclose(
        lives["failure_probability_5y"], before["failure_probability_5y"], 0.02
    )
    assert lives["reason"].str.contains("could not be counted (30)", regex=False).all()
    assert "are left out (1)" in found["life_model"]["reason"][0]


def test_a_region_that_holds_most_failures_is_no_mark_of_retirement():
    ids = pd.RangeIndex(1000)
    rows = pd.DataFrame(
        {"asset_id": ids, "name": "Region", "value": np.where(ids < 250, "Coast", "Inland")}
    )
    [column] = traits.attribute_columns(rows, pd.Series((ids < 105) | (ids >= 980), ids, "boolean"))
    assert column.values.notna().all()


def test_the_real_fleets_figures_are_those_of_the_manual():
    """Not a target: it keeps docs/methods/life.md true."""
    both = real_figures(real_file("fleet_failures_hong.csv"))["both"]
    assert (both["events"], round(both["expected"]), round(both["auc"], 2)) == (35, 25, 0.67)
