"""The health index and its condition (Silva, equation 3.4 and Table 3.9)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeline.methods.scores.life.factors import Factors
from pipeline.methods.scores.life.population import Population, instants
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.methods.scores.life.tables import FACTORS, GRADES, TABLES, WEIGHTS, WORST
from pipeline.words import mart_columns

_WEIGHTS = np.array(list(WEIGHTS.values()), dtype=float)
_OF_TAP_CHANGER = np.isin(FACTORS, list(TABLES["weights"]["tap_changer"]))
_EXTENDED = TABLES["weights"]["extended"]
_CONDITIONS = pd.DataFrame.from_dict(TABLES["conditions"], orient="index")
_TEST_SOURCES = ("chromatography", "oil_tests", "electrical_tests", "evidence")


def health(
    fleet: Population,
    factors: Factors,
    added: np.ndarray,
    findings: pd.DataFrame,
    settings: LifeSettings,
) -> pd.DataFrame:
    """Each transformer's index, coverage, worst factor, condition and life band.

    `findings` is `mart.finding` with `is_remedied` and `is_dangerous`. `mended_index` is the index
    once the remedies are done. `added` holds the grades that only the extended index takes.
    """
    has_tap_changer = _has_tap_changer(fleet, factors)
    index, coverage = _index(factors.grade, has_tap_changer)
    mended = factors.grade.copy()
    for mode, names in TABLES["mended"].items():
        ids = findings["transformer_id"][findings["is_remedied"] & findings["mode"].eq(mode)]
        cells = np.ix_(fleet.ids.isin(ids), np.isin(FACTORS, names))
        mended[cells] = np.minimum(mended[cells], GRADES.index("B"))

    known = ~np.isnan(factors.grade) * _WEIGHTS
    severity = np.where(known > 0, factors.grade * 100 + known, -1)
    severity[np.ix_(~has_tap_changer, _OF_TAP_CHANGER)] = -1
    worst = np.where(np.isnan(index), -1, severity.argmax(axis=1))
    table = pd.DataFrame(
        {
            "health_index": index,
            "coverage": coverage,
            "worst_factor": _labels(FACTORS, worst),
            "worst_grade": _labels(GRADES, severity.max(axis=1) // 100),
            "mended_index": _index(mended, has_tap_changer)[0],
        }
    )
    is_tested = np.any([factors.source == source for source in _TEST_SOURCES], axis=(0, 2))
    is_unfounded = ~is_tested | ~(coverage >= settings.min_coverage)
    is_endangered = fleet.ids.isin(findings["transformer_id"][findings["is_dangerous"]])
    cannot_be_good = is_unfounded | is_endangered

    extended, known_share = _index(np.hstack([factors.grade, added]), has_tap_changer)
    is_unknown = np.isnan(added).all(axis=1) | np.isnan(index)
    flatters = cannot_be_good & (extended >= _CONDITIONS.loc["good", "from"])
    return table.join(_condition(index, cannot_be_good)).assign(
        extended_health_index=np.where(is_unknown | flatters, np.nan, extended),
        extended_coverage=known_share,
        **{
            f"{name}_grade": _labels(GRADES, np.nan_to_num(grades, nan=-1))
            for name, grades in zip(_EXTENDED, added.T, strict=True)
        },
    )


def _index(grades: np.ndarray, has_tap_changer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Equation 3.4 over the known factors, 0 to 100, and the share of the weight that is known.

    Columns of `grades` beyond Silva's are the extended index's.
    """
    weights = np.r_[_WEIGHTS, list(_EXTENDED.values())][: grades.shape[1]]
    of_tap_changer = np.pad(_OF_TAP_CHANGER, (0, len(weights) - len(FACTORS)))
    known = ~np.isnan(grades) * weights
    points = 25 * (WORST - np.nan_to_num(grades)) * known
    weighted, known_share, coverage, whole = np.zeros((4, len(grades)))
    for name, columns, applies in (
        ("main", ~of_tap_changer, True),
        ("tap_changer", of_tap_changer, has_tap_changer),
    ):
        share, weight = TABLES["shares"][name] * applies, known[:, columns].sum(axis=1)
        weighted += share * points[:, columns].sum(axis=1) / np.maximum(weight, 1)
        known_share += share * (weight > 0)
        coverage += share * weight / weights[columns].sum()
        whole += share
    index = weighted / np.where(known_share > 0, known_share, np.nan)
    return np.round(index, 9), np.round(coverage / whole, 9)


def factor_rows(fleet: Population, factors: Factors) -> pd.DataFrame:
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


def _has_tap_changer(fleet: Population, factors: Factors) -> np.ndarray:
    """A sample from one proves it, whatever the registry says. A checklist does not: it also asks
    about off-circuit tap changers."""
    sampled = factors.grade[:, [FACTORS.index("tap_changer_gas"), FACTORS.index("tap_changer_oil")]]
    listed = fleet.registry["has_tap_changer"].to_numpy(dtype=bool, na_value=False)
    return listed | ~np.isnan(sampled).all(axis=1)


def _condition(index: np.ndarray, cannot_be_good: np.ndarray) -> pd.DataFrame:
    """Table 3.9. A mean of little, or one that hides a danger, does not show good health."""
    place = _CONDITIONS.index.get_loc
    band = (index[:, None] < _CONDITIONS["from"].to_numpy()).sum(axis=1)
    band[(cannot_be_good | np.isnan(index)) & (band <= place("good"))] = place("unknown")
    rows = _CONDITIONS.iloc[band].reset_index(names="condition")
    names = {"low": "band_low_years", "high": "band_high_years"}
    rows = rows.assign(**mart_columns(condition=rows["condition"]))
    return rows.drop(columns="from").rename(columns=names)
