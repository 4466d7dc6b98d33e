"""The whole life-cycle assessment of a fleet on one date."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.scores import typical
from pipeline.methods.scores.life import money, traits
from pipeline.methods.scores.life.cohorts import cohorts
from pipeline.methods.scores.life.extended import extended_grades
from pipeline.methods.scores.life.factors import Datasets, grade_factors
from pipeline.methods.scores.life.hazard_ratios import Lives
from pipeline.methods.scores.life.index import factor_rows, health
from pipeline.methods.scores.life.lifetime import Lifetime
from pipeline.methods.scores.life.paper import paper_life
from pipeline.methods.scores.life.population import DAY, Population, year_of, years
from pipeline.methods.scores.life.reasons import reasons
from pipeline.methods.scores.life.remaining import remaining_life
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.methods.scores.life.tables import TABLES
from pipeline.methods.scores.life.trend import Trend, fit_trend, grubbs_outliers
from pipeline.methods.standards.grading.settings import ConditionSettings
from pipeline.methods.standards.thermal.design import normal_life_hours
from pipeline.methods.standards.thermal.settings import ThermalSettings
from pipeline.methods.verdict.settings import DANGEROUS_RATES
from pipeline.methods.verdict.survey.sisters import one_spelling
from pipeline.words import mart_columns, say, sentences
from pipeline.words.codes import Action, Remedy

LIFE_COLUMNS = [
    *("transformer_id", "provenance", "age_years", "health_index", "coverage", "worst_factor"),
    *("worst_grade", "critical_finding", "condition", "condition_pt", "action", "action_pt"),
    *("band_low_years", "band_high_years", "trend_health_index", "is_outlier", "index_age_years"),
    *("published_life_years", "effective_age_years", "added_failure_rate"),
    *("remaining_life_after_remedy_years", "failure_probability_1y_after_remedy"),
    "remaining_life_years",
    *("remaining_life_low_years", "remaining_life_high_years", "failure_probability_1y"),
    *("failure_probability_5y", "failure_probability_10y", "paper_life_used", "paper_life_years"),
    *("paper_basis", "replacement_cost", "years_short", "stranded_value", "band_stranded_value"),
    *("thermal_ageing_grade", "harmonic_loading_grade", "extended_health_index"),
    *("extended_coverage", "cohort_hazard_ratio", "due_year"),
    *("reason", "reason_pt", "reason_message"),
]
_LEAST_COVERAGE_FOR_TREND = 0.1
# Ours. Up to this share of the retirements may be strays, from before the records were complete.
# A silence of so many mean gaps, and so many years, sets them apart.
_STRAY_SHARE, _SILENT_GAPS, _SILENT_YEARS = 0.1, 20, 5
# Silva's words for the verdict's two mild actions.
_MILD_ACTIONS = {
    Action.OPERATE_NORMALLY.value: Action.NORMAL_MAINTENANCE.value,
    Action.WATCH.value: Action.PERIODIC_FOLLOW_UP.value,
}
# An estimate alone condemns nothing sooner than this: only a verdict of `replace` does.
_LEAST_YEARS_TO_REPLACEMENT = 2


class Condition(NamedTuple):
    transformers: pd.DataFrame
    """One row each, in the registry's order."""
    health_factors: pd.DataFrame


class Assessment(NamedTuple):
    transformer_life: pd.DataFrame
    life_model: pd.DataFrame
    life_cohorts: pd.DataFrame


def condition(
    as_of: date,
    datasets: Datasets,
    scores: Mapping[str, pd.DataFrame],
    loading: pd.DataFrame,
    spectra: pd.DataFrame,
    settings: LifeSettings,
    validity: ConditionSettings,
    thermal: ThermalSettings,
) -> Condition:
    """What each transformer's own records say, whatever the rest of the fleet is like.

    `datasets` gives each dataset as it stood on the date, `loading` the load totals, and `spectra`
    the harmonics. `scores` has the tables `evidence`, `finding` and `verdict`.
    """
    fleet = Population(datasets("transformers").reset_index(drop=True), year_of(as_of))
    factors = grade_factors(fleet, datasets, scores["evidence"], loading, validity)
    paper = paper_life(fleet, datasets, loading, normal_life_hours(thermal), validity)
    findings = scores["finding"].assign(
        is_dangerous=scores["finding"]["rate_setting"].isin(DANGEROUS_RATES),
        is_remedied=~scores["finding"]["remedy"].isin([Remedy.MONITOR, Remedy.REPLACE]),
    )
    index = health(
        fleet, factors, extended_grades(fleet, paper, spectra, thermal), findings, settings
    )
    advice = _advice(fleet, findings, scores["verdict"])
    transformers = pd.concat([_nameplates(fleet, settings), index, paper, advice], axis=1)
    transformers["is_paper_in_doubt"] &= transformers["paper_basis"].ne("thermal")
    return Condition(transformers, factor_rows(fleet, factors))


def assess(
    as_of: date,
    registry: pd.DataFrame,
    conditions: pd.DataFrame,
    attributes: pd.DataFrame,
    is_retired_now: np.ndarray,
    settings: LifeSettings,
) -> Assessment:
    """Fit the fleet's trend and lifetime, and return what they leave to each transformer.

    `conditions` is `Condition.transformers` of the whole registry. `attributes` holds the user's
    own (asset_id, name, value) as they stand now, which may be after `as_of`.
    """
    fleet, transformers = Population(registry, year_of(as_of)), conditions.copy()

    # Sample data must not move a real transformer's figures.
    is_own = registry["provenance"].eq("own").to_numpy()
    transformers["may_fit"] = may_fit = ~np.isnan(fleet.age) & (is_own | ~is_own.any())
    in_trend = may_fit & (transformers["coverage"].to_numpy() >= _LEAST_COVERAGE_FOR_TREND)
    trend, transformers["is_outlier"] = _fit_trend(transformers, in_trend, settings)
    transformers["trend_health_index"] = trend.index_at(fleet.age)
    since = _records_since(registry.loc[may_fit, "retired_on"], settings)
    # From the eve, so that a failure on the first day counts.
    entry = np.fmax(year_of(since) - DAY - years(registry["commissioned_on"]), 0)
    is_watched = may_fit & (fleet.age > entry)
    transformers["seen_failed"] = transformers["failed"] & is_watched
    is_retired = pd.Series(is_retired_now, fleet.ids, "boolean").where(may_fit)
    lifetime, by_cohort = traits.cohort_lifetime(
        Lives(fleet.age, transformers["failed"].to_numpy(), entry, is_watched),
        traits.nameplate_columns(registry) + traits.attribute_columns(attributes, is_retired),
        settings,
    )
    transformers = transformers.join(by_cohort)
    is_unexplained = registry["retired_on"].notna() & registry["retired_reason"].isna()
    is_lost = is_unexplained | (transformers["failed"] & np.isnan(fleet.age))
    lost = int((is_lost & (is_own | ~is_own.any())).sum())
    caveat = say("life_model.unusable", count=lost) if lost else None
    if lifetime.basis != "default" and lost >= _STRAY_SHARE * transformers["seen_failed"].sum():
        lifetime = replace(lifetime, caveat=caveat)
    early = int((may_fit & (registry["retired_on"] < pd.Timestamp(since or date.min))).sum())
    before = say("life_model.before_records", count=early, day=since) if early and since else None
    hazard = lifetime.weibull.cumulative_hazard
    transformers["expected_failures"] = np.where(is_watched, hazard(fleet.age) - hazard(entry), 0)

    ranked = _lives(transformers[fleet.in_service], as_of, trend, lifetime, settings)
    fitted = ranked[ranked["may_fit"]]
    weibull = lifetime.weibull.times(fitted["cohort_hazard_ratio"].to_numpy())
    by_age = weibull.failure_probability(fitted["age_years"].to_numpy(), 1)
    is_mixed = 0 < is_own.sum() < len(fleet)
    left_out = say("life_model.own_only") if is_mixed else None
    model = {
        "trend_basis": trend.basis,
        "trend_intercept": trend.intercept,
        "trend_slope_per_year": trend.slope,
        "trend_scatter": trend.scatter,
        "trend_units": in_trend.sum() - transformers["is_outlier"].sum(),
        "outliers": transformers["is_outlier"].sum(),
        "lifetime_basis": lifetime.basis,
        "weibull_shape": lifetime.weibull.shape,
        "weibull_scale_years": lifetime.weibull.scale,
        "lifetime_units": is_watched.sum(),
        "failures": transformers["seen_failed"].sum(),
        "records_since": pd.Series([since], dtype="datetime64[us]"),
        "mean_failure_probability_1y": fitted["failure_probability_1y"].mean(),
        "expected_failure_probability_1y": pd.Series(by_age).mean(),
        **mart_columns(reason=sentences(trend.reason, lifetime.reason, caveat, before, left_out)),
    }
    tables = (
        ranked[LIFE_COLUMNS].reset_index(drop=True),
        pd.DataFrame(model),
        _cohorts(transformers, ranked),
    )
    return Assessment(*(table if len(fleet) else table.iloc[:0] for table in tables))


def _nameplates(fleet: Population, settings: LifeSettings) -> pd.DataFrame:
    registry, price = fleet.registry, settings.replacement_cost
    by_size = typical.transformer_price(registry["rated_mva"], registry["hv_kv"])
    return registry[["transformer_id", "provenance", "manufacturer", "rated_mva"]].assign(
        age_years=fleet.age,
        commissioned_year=registry["commissioned_on"].dt.year.astype("Int64"),
        failed=registry["retired_reason"].eq("failure") & ~fleet.in_service,
        replacement_cost=registry["replacement_cost"].fillna(by_size if price is None else price),
        voltage_factor=typical.transformer_failure_rate(registry["hv_kv"]) / typical.FAILURE_RATE,
        cost_assumed=registry["replacement_cost"].isna(),
    )


def _advice(fleet: Population, findings: pd.DataFrame, verdicts: pd.DataFrame) -> pd.DataFrame:
    """What the findings and the verdict mean for each transformer's life."""
    ids, rate = findings["transformer_id"], findings["added_failure_rate"]
    verdicts = fleet.aligned(verdicts)
    action = verdicts["action"].replace(_MILD_ACTIONS)
    columns = {
        "finding_rate": rate.groupby(ids).sum(),
        "lasting_rate": rate.mask(findings["is_remedied"], 0).groupby(ids).sum(),
        "critical_finding": findings["technique"]
        .where(findings["is_dangerous"])
        .groupby(ids)
        .first(),
        "action": action,
        "action_pt": pd.Series(mart_columns(action=action)["action_pt"], action.index, "str"),
        "replace_by": money.replacement_dates(findings).dt.year,
    }
    table = pd.DataFrame({name: column.reindex(fleet.ids) for name, column in columns.items()})
    in_doubt = fleet.ids.isin(ids[findings["rule"] == "paper_in_doubt"])
    table = table.fillna({"finding_rate": 0, "lasting_rate": 0}).assign(is_paper_in_doubt=in_doubt)
    return table.reset_index(drop=True)


def _fit_trend(
    transformers: pd.DataFrame, in_trend: np.ndarray, settings: LifeSettings
) -> tuple[Trend, np.ndarray]:
    """The trend of health on age, and the outliers that Grubbs' test left out of it."""
    age, index = transformers["age_years"].to_numpy(), transformers["health_index"].to_numpy()
    is_outlier = np.zeros(len(transformers), dtype=bool)
    is_outlier[in_trend] = grubbs_outliers(age[in_trend], index[in_trend])
    trend = fit_trend(age[in_trend & ~is_outlier], index[in_trend & ~is_outlier], settings)
    return trend, is_outlier


def _records_since(retired_on: pd.Series, settings: LifeSettings) -> date | None:
    """Return the day the records began: by default, one mean gap before the first retirement.

    Earlier failures may simply have been deleted. To start at the first would count a failure
    and none of the wait for it. A few retirements before a long silence start nothing.
    """
    days = sorted(retired_on.dropna().dt.date)
    if settings.records_since or not days:
        return settings.records_since

    def mean_gap(start: int) -> timedelta:
        return (days[-1] - days[start]) / max(len(days) - start - 1, 1)

    start, least = 0, timedelta(365 * _SILENT_YEARS)
    for place in range(1, int(_STRAY_SHARE * len(days)) + 1):
        if days[place] - days[place - 1] > max(_SILENT_GAPS * mean_gap(place), least):
            start = place
    return days[start] - mean_gap(start)


def _lives(
    transformers: pd.DataFrame,
    as_of: date,
    trend: Trend,
    lifetime: Lifetime,
    settings: LifeSettings,
) -> pd.DataFrame:
    transformers = transformers.join(remaining_life(transformers, trend, lifetime, settings))
    age, left, band_high, cost = (
        transformers[name].to_numpy(dtype=float)
        for name in (
            *("age_years", "remaining_life_after_remedy_years"),
            *("band_high_years", "replacement_cost"),
        )
    )
    tomorrow = pd.Timestamp(as_of + timedelta(days=1))
    now = tomorrow.year + (tomorrow.day_of_year - 1) / (365 + tomorrow.is_leap_year)
    by_life = np.floor(now + np.maximum(left, _LEAST_YEARS_TO_REPLACEMENT))
    due = np.fmin(by_life, np.maximum(transformers["replace_by"].to_numpy(float), int(now)))
    return transformers.assign(
        years_short=money.years_short(age + left, settings),
        stranded_value=money.stranded_value(age + left, cost, settings),
        band_stranded_value=money.stranded_value(age + band_high, cost, settings),
        due_year=pd.array(due, dtype="Int64"),
    ).join(reasons(transformers, trend, lifetime))


def _cohorts(transformers: pd.DataFrame, ranked: pd.DataFrame) -> pd.DataFrame:
    index, expected = ranked["health_index"], ranked["trend_health_index"]
    is_critical = ranked["critical_finding"].notna()
    capped = index.mask(is_critical, index.clip(upper=TABLES["conditions"]["poor"]["from"]))
    batch = ["manufacturer", "commissioned_year", "rated_mva", "provenance"]
    return cohorts(
        transformers[[*batch, "failed", "seen_failed", "expected_failures"]].assign(
            manufacturer=one_spelling(transformers["manufacturer"]),
            cohort_hazard_ratio=transformers["cohort_hazard_ratio"],
            health_index=index,
            health_gap=index - expected,
            ranked_gap=(capped - expected).where(ranked["coverage"] >= _LEAST_COVERAGE_FOR_TREND),
            is_critical=is_critical.reindex(transformers.index, fill_value=False),
            worst_factor=ranked["worst_factor"].mask(ranked["worst_grade"].eq("A")),
            stranded_value=ranked["stranded_value"],
        )
    )
