"""What the failure probabilities promise, with the defaults and with a fitted fleet."""

import numpy as np
import pytest
from scipy.stats import weibull_min

from tests.methods.scores.life.rows import (
    ARCING,
    CORONA,
    HOT_SPOT,
    failed,
    gassing,
    graded,
    sample,
    unit,
)

CHANCES = [f"failure_probability_{years}y" for years in (1, 5, 10)]
SINCE = {"records_since": "1950-01-01"}


def fleet(fall_per_year=0.02):
    """400 units whose grades fall with age, noisily, and 30 that failed."""
    random, units, grades = np.random.default_rng(0), [], []
    for number, age in enumerate(random.integers(1, 60, 400)):
        units.append(unit(f"F{number}", 2025 - age))
        places = np.round(fall_per_year * age + random.normal(0, 0.6, 8)).clip(0, 2)
        grades += graded(f"F{number}", ["ABCD"[int(place)] for place in places])
    ages = (60 * random.weibull(3.5, 30)).clip(5, 70).astype(int)
    built = random.integers(1950, 2025 - ages)  # In one year, they would be a cohort.
    return units + [failed(f"R{n}", built[n], age) for n, age in enumerate(ages)], grades


@pytest.fixture(params=["default", "fitted"])
def scored(request, assessed):
    """The given units' lives by id, alone or within a fleet that can be fitted."""

    def run(transformers, grades=(), settings=None, **more):
        others, their_grades = fleet() if request.param == "fitted" else ([], [])
        result = assessed(
            SINCE | (settings or {}),
            transformers=[*transformers, *others],
            grades=[*grades, *their_grades],
            **more,
        )
        assert result.life_model["lifetime_basis"][0] == request.param
        return result.transformer_life.set_index("transformer_id")

    return run


def assert_worsening(units):
    assert (np.diff(units[CHANCES], axis=0) > 0).all()
    assert (np.diff(units["remaining_life_years"]) < 0).all()


def by_age(result):
    model, age = result.life_model.iloc[0], result.transformer_life["age_years"]
    law = weibull_min(model["weibull_shape"], scale=model["weibull_scale_years"])
    return 1 - (law.sf(age + 1) / law.sf(age)) ** result.transformer_life["cohort_hazard_ratio"]


@pytest.mark.parametrize(("fall", "trend", "faults"), [(0.02, "fitted", 1), (0, "default", 0)])
def test_the_probabilities_add_up_to_what_the_lifetime_expects(assessed, fall, trend, faults):
    units, grades = fleet(fall)
    result = assessed(
        SINCE, transformers=units, grades=grades, chromatography=gassing("F0", **CORONA) * faults
    )
    model, expected = result.life_model.iloc[0], by_age(result).mean()
    assert (model["trend_basis"], model["lifetime_basis"]) == (trend, "fitted")
    assert model["expected_failure_probability_1y"] == pytest.approx(expected)
    stated = result.transformer_life["failure_probability_1y"]
    assert stated.mean() == pytest.approx(expected + 0.001, rel=0.01)
    assert stated.min() >= -np.expm1(-0.001)


def test_many_faults_raise_the_fleets_risk_and_do_not_clear_the_rest(assessed):
    units, grades = fleet()
    faults = [row for number in range(40) for row in gassing(f"F{number}", **ARCING)]
    result = assessed(SINCE, transformers=units, grades=grades, chromatography=faults)
    stated, expected = result.transformer_life["failure_probability_1y"], by_age(result)
    assert stated.sum() > 2 * expected.sum()
    assert stated[40:].mean() == pytest.approx(expected[40:].mean() * 2 / 3 + 0.001, rel=0.05)


def test_each_worse_grade_raises_the_risk_and_shortens_the_life(scored):
    ladders = {year: [f"{year} {step}" for step in range(33)] for year in (2025, 1990, 1920)}
    grades = []
    for year, names in ladders.items():
        places = np.zeros(8, dtype=int)
        worsened = np.random.default_rng(year).permutation(np.arange(32) % 8)
        for name, technique in zip(names, [*worsened, 0], strict=True):
            grades += graded(name, ["ABCDE"[place] for place in places])
            places[technique] += 1
    lives = scored([unit(name, year) for year in ladders for name in ladders[year]], grades)
    for names in ladders.values():
        assert_worsening(lives.loc[names])
    life = lives["remaining_life_years"]
    assert life.between(lives["remaining_life_low_years"], lives["remaining_life_high_years"]).all()


@pytest.mark.parametrize("scored", ["fitted"], indirect=True)
def test_a_unit_that_worsens_overnight_is_not_rescued_by_the_refit(scored):
    nights = [scored([unit("T", 1985)], graded("T", letter * 8)).loc["T"] for letter in "ABC"]
    assert (np.diff([night["failure_probability_1y"] for night in nights]) > 0).all()


def test_weaker_paper_raises_the_risk(scored):
    papers = {f"DP {dp}": dp for dp in (900, 700, 500, 400, 300)}
    units = scored(
        [unit(name, 1985) for name in papers],
        [row for name in papers for row in graded(name, "B" * 8)],
        oil_tests=[sample(name, paper_dp=dp) for name, dp in papers.items()],
    )
    assert_worsening(units.loc[list(papers)])


def test_a_dangerous_finding_in_a_new_transformer_stands_above_the_most_worn(scored):
    faults = {"corona": CORONA, "hot spot": HOT_SPOT, "arcing": ARCING}
    lives = scored(
        [unit("worn", 1900), *map(unit, faults)],
        graded("worn", "C" * 8),
        chromatography=[row for name, gases in faults.items() for row in gassing(name, **gases)],
    )
    assert (np.diff(lives.loc[["worn", *faults], "failure_probability_1y"]) > 0).all()
    assert set(lives["failure_probability_1y"].nlargest(3).index) == set(faults)
    assert lives.loc[list(faults), "critical_finding"].eq("dissolved_gas").all()


def test_the_rates_of_findings_are_settings(assessed):
    def survival(**settings):
        result = assessed(settings, transformers=[unit("T")], chromatography=gassing("T", **ARCING))
        return 1 - result.transformer_life["failure_probability_1y"][0]

    changed = survival(arcing_rate=0.8, random_failure_rate=0.011)
    assert changed / survival() == pytest.approx(np.exp(-0.5 - 0.01))


def test_a_unit_with_no_evidence_does_not_look_healthy(scored):
    years = (2024, 1995, 1965)
    lives = scored(
        [unit(f"{kind} {year}", year) for year in years for kind in ("sound", "blank")],
        [row for year in years for row in graded(f"sound {year}", "A" * 8)],
    )
    for year in years:
        assert_worsening(lives.loc[[f"sound {year}", f"blank {year}"]])
        blank = lives.loc[f"blank {year}"]
        assert blank["effective_age_years"] > blank["age_years"]
        assert (blank["condition"], blank["action"]) == ("unknown", "test first")


def test_sample_data_moves_no_real_units_figures(assessed):
    own, grades = [unit("dated", 2000), {"transformer_id": "undated"}], graded("undated", "B" * 8)
    samples, their_grades = fleet()
    samples = [row | {"provenance": "synthetic"} for row in samples]
    alone = assessed(transformers=own, grades=grades).transformer_life
    mixed = assessed(transformers=own + samples, grades=grades + their_grades).transformer_life
    np.testing.assert_allclose(mixed[CHANCES][:2], alone[CHANCES])
