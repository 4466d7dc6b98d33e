"""The health index and its condition (Silva, equation 3.4 and Table 3.9)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeline.methods.life.factors import Factors
from pipeline.methods.life.fleet import Fleet, instants
from pipeline.methods.life.settings import LifeSettings
from pipeline.methods.life.tables import FACTORS, GRADES, TABLES, WEIGHTS, WORST
from pipeline.methods.vocabulary import Action

_WEIGHTS = np.array(list(WEIGHTS.values()), dtype=float)
_OF_TAP_CHANGER = np.isin(FACTORS, list(TABLES["weights"]["tap_changer"]))
_CONDITIONS = pd.DataFrame.from_dict(TABLES["conditions"], orient="index")
# An index with less than this known, or with no test behind it, cannot call a transformer good.
_LEAST_COVERAGE_FOR_GOOD = 0.1
_TEST_SOURCES = ("chromatography", "oil_tests", "electrical_tests", "evidence")


def health(
    fleet: Fleet,
    factors: Factors,
    critical_finding: pd.Series,
    paper_years: pd.Series,
    settings: LifeSettings,
) -> pd.DataFrame:
    """Each transformer's index, coverage, worst factor, condition, life band and action."""
    known = ~np.isnan(factors.grade) * _WEIGHTS
    points = 25 * (WORST - np.nan_to_num(factors.grade)) * known
    has_tap_changer = _has_tap_changer(fleet, factors)
    weighted, known_share, coverage, whole = np.zeros((4, len(fleet)))
    for name, columns, applies in (
        ("main", ~_OF_TAP_CHANGER, True),
        ("tap_changer", _OF_TAP_CHANGER, has_tap_changer),
    ):
        share, weight = TABLES["shares"][name] * applies, known[:, columns].sum(axis=1)
        weighted += share * points[:, columns].sum(axis=1) / np.maximum(weight, 1)
        known_share += share * (weight > 0)
        coverage += share * weight / _WEIGHTS[columns].sum()
        whole += share
    index = np.round(weighted / np.where(known_share > 0, known_share, np.nan), 9)
    coverage = np.round(coverage / whole, 9)

    severity = np.where(known > 0, factors.grade * 100 + known, -1)
    severity[np.ix_(~has_tap_changer, _OF_TAP_CHANGER)] = -1
    worst = np.where(np.isnan(index), -1, severity.argmax(axis=1))
    table = pd.DataFrame(
        {
            "health_index": index,
            "coverage": coverage,
            "worst_factor": _labels(FACTORS, worst),
            "worst_grade": _labels(GRADES, severity.max(axis=1) // 100),
            "critical_finding": critical_finding,
        }
    )
    is_tested = np.any([factors.source == source for source in _TEST_SOURCES], axis=(0, 2))
    lacks_gas = np.isnan(factors.grade[:, FACTORS.index("dissolved_gas")]) & fleet.is_mineral
    return table.join(_condition(table, is_tested, lacks_gas, paper_years, settings))


def factor_rows(fleet: Fleet, factors: Factors) -> pd.DataFrame:
    """One row per transformer in service and factor that applies to it, graded or not."""
    applies = ~_OF_TAP_CHANGER | _has_tap_changer(fleet, factors)[:, None]
    transformer, factor = cells = np.nonzero(applies & fleet.in_service[:, None])
    return pd.DataFrame(
        {
            "transformer_id": fleet.ids.take(transformer),
            "factor": _labels(FACTORS, factor),
            "grade": _labels(GRADES, np.nan_to_num(factors.grade[cells], nan=-1)),
            "weight": _WEIGHTS[factor],
            "value": factors.value[cells],
            "source": pd.array(factors.source[cells], dtype="str"),
            "observed_at": instants(factors.at[cells]),
        }
    )


def _labels(names: Sequence[str], places: np.ndarray) -> pd.api.extensions.ExtensionArray:
    return pd.array(names, dtype="str").take(places.astype(int), allow_fill=True)


def _has_tap_changer(fleet: Fleet, factors: Factors) -> np.ndarray:
    """A sample from one proves it, whatever the registry says. A checklist does not: it also asks
    about off-circuit tap changers."""
    sampled = factors.grade[:, [FACTORS.index("tap_changer_gas"), FACTORS.index("tap_changer_oil")]]
    listed = fleet.registry["has_tap_changer"].to_numpy(dtype=bool, na_value=False)
    return listed | ~np.isnan(sampled).all(axis=1)


def _condition(
    table: pd.DataFrame,
    is_tested: np.ndarray,
    lacks_gas: np.ndarray,
    paper_years: pd.Series,
    settings: LifeSettings,
) -> pd.DataFrame:
    index, coverage = table["health_index"].to_numpy(), table["coverage"].to_numpy()
    is_critical = table["critical_finding"].notna().to_numpy()
    place = _CONDITIONS.index.get_loc
    band = (index[:, None] < _CONDITIONS["from"].to_numpy()).sum(axis=1)
    band = np.where(is_critical, np.maximum(band, place("poor")), band)
    is_unfounded = np.isnan(index) | (coverage < _LEAST_COVERAGE_FOR_GOOD) | ~is_tested
    band[is_unfounded & (band <= place("good"))] = place("unknown")
    rows = _CONDITIONS.iloc[band].reset_index(names="condition")
    is_thin = (coverage < settings.min_coverage) & ~is_critical
    is_thin |= lacks_gas & rows["action"].eq(Action.NORMAL_MAINTENANCE).to_numpy()
    action = rows["action"].mask(is_thin, Action.TEST_FIRST.value)
    is_paper_spent = paper_years <= TABLES["conditions"]["poor"]["high"]
    action = action.mask(
        is_paper_spent & action.ne(Action.REPLACE_NOW), Action.PLAN_REPLACEMENT.value
    )
    return pd.DataFrame(
        {
            "condition": rows["condition"],
            "condition_pt": rows["pt"],
            "action": action,
            "action_pt": action.map(Action.portuguese()),
            "band_low_years": rows["low"],
            "band_high_years": rows["high"],
        }
    )
