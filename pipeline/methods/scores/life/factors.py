"""The grades of the 22 factors of Silva's health index (section 3.1)."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.scores.life.population import DAY, Population, last_visit, years
from pipeline.methods.scores.life.tables import FACTORS, GRADES, TABLES, rank
from pipeline.methods.standards.gas.gases import is_below_detection
from pipeline.methods.standards.grading.components import component_of
from pipeline.methods.standards.grading.settings import ConditionSettings
from pipeline.methods.standards.grading.weights import Weights, load_weights

Datasets = Callable[[str], pd.DataFrame]

_SCALES = TABLES["scales"]
_ORDERS_COUNT_YEARS = 5


class FactorGrades(NamedTuple):
    """The grade that one source gives one factor, for each transformer; NaN if it gives none."""

    factor: str
    source: str
    grade: np.ndarray
    value: np.ndarray
    at: np.ndarray


class Factors:
    """Arrays of a row per transformer and a column per factor. Grades are 0 (A) to 4 (E)."""

    def __init__(self, transformers: int) -> None:
        self.grade, self.value, self.at = np.full((3, transformers, len(FACTORS)), np.nan)
        self.source = np.full((transformers, len(FACTORS)), None)

    def update(self, graded: FactorGrades, *, if_newer: bool = False) -> None:
        """Keep the grades that are worse, or else newer, than those held."""
        column = FACTORS.index(graded.factor)
        if if_newer:
            is_beaten = graded.at <= self.at[:, column] + DAY
        else:
            is_beaten = graded.grade <= self.grade[:, column]
        taken = ~np.isnan(graded.grade) & ~is_beaten
        for name in ("grade", "value", "at"):
            getattr(self, name)[taken, column] = getattr(graded, name)[taken]
        self.source[taken, column] = graded.source


def grade_factors(
    fleet: Population,
    datasets: Datasets,
    evidence: pd.DataFrame,
    loading: pd.DataFrame,
    validity: ConditionSettings,
) -> Factors:
    """`evidence` holds the grades of Dias's techniques, and `loading` the load totals."""
    gas = fleet.current(datasets("chromatography"), "sampled_at", validity.gas_valid_years)
    oil = fleet.current(datasets("oil_tests"), "sampled_at", validity.oil_valid_years)
    tests = fleet.current(
        datasets("electrical_tests"), "tested_at", validity.electrical_valid_years
    )
    seen = fleet.current(datasets("inspections"), "inspected_at", validity.inspection_valid_years)
    # Tables 3.2 and 3.4 are for mineral oil: a sound ester holds ten times the ethane and water.
    oil = oil[fleet.is_mineral[oil["transformer"]]]
    main_gas, main_oil = gas["compartment"].eq("main"), oil["compartment"].eq("main")
    mineral_gas = gas[main_gas & fleet.is_mineral[gas["transformer"]]]
    by_gas = _mean_score(fleet, mineral_gas, "dissolved_gas", "chromatography")

    factors = Factors(len(fleet))
    for graded in (
        _load_history(fleet, loading),
        by_gas,
        _mean_score(fleet, oil[main_oil], "oil_quality", "oil_tests"),
        _mean_score(fleet, oil[~main_oil], "oil_quality", "oil_tests")._replace(
            factor="tap_changer_oil"
        ),
        _tap_changer_gas(fleet, gas[~main_gas]),
        *_electrical(fleet, tests),
        *_inspections(fleet, seen, load_weights(validity.weights_file)),
        *_corrective_orders(fleet, datasets("work_orders")),
    ):
        factors.update(graded)

    techniques = _technique_grades(fleet, evidence)
    # Too few gases for Silva's table can still show trouble by Dias's, but not good health.
    by_dias = techniques["dissolved_gas"]
    is_partial = np.isnan(by_gas.grade) & (np.abs(by_dias.at - by_gas.at) <= DAY)
    by_dias.grade[is_partial & (by_dias.grade < GRADES.index("C"))] = np.nan
    for technique, factor in TABLES["techniques"].items():
        # Where Silva has a table of his own, it yields only to a later result.
        factors.update(techniques[technique]._replace(factor=factor), if_newer=factor in _SCALES)
    return factors


def _amount(samples: pd.DataFrame, column: str) -> np.ndarray:
    return np.where(is_below_detection(samples, column), 0.0, samples[column].to_numpy())


def _load_history(fleet: Population, loading: pd.DataFrame) -> FactorGrades:
    totals = fleet.aligned(loading)
    months = totals["load_months"].where(totals["load_months"] > 0)
    history = (totals["load_points"] / months).to_numpy(dtype=float)  # Equation 3.1
    grade = rank(history, _SCALES["load_history"])
    return FactorGrades("load_history", "loading", grade, history, years(totals["day"]))


def _mean_score(fleet: Population, samples: pd.DataFrame, factor: str, source: str) -> FactorGrades:
    """Equations 3.2 and 3.3 on each quantity's newest value, if half the weight was measured."""
    table = TABLES[factor]
    ranks, times = np.stack(
        [fleet.newest(samples, rank(_amount(samples, name), table[name])) for name in table], axis=2
    )
    weights = np.array([scale["weight"] for scale in table.values()])
    known = ~np.isnan(ranks) @ weights
    mean = np.nan_to_num(ranks + 1) @ weights / np.where(2 * known >= weights.sum(), known, np.nan)
    return FactorGrades(
        factor, source, rank(mean, _SCALES[factor]), mean, np.fmax.reduce(times, axis=1)
    )


def _tap_changer_gas(fleet: Population, samples: pd.DataFrame) -> FactorGrades:
    ethylene = _amount(samples, "c2h4_ppm")
    ratio = ethylene / np.maximum(_amount(samples, "c2h2_ppm"), 1)
    grades = np.minimum(
        rank(ratio, _SCALES["tap_changer_ethylene_ratio"]),
        rank(ethylene, _SCALES["tap_changer_ethylene_ppm"]),
    )
    grade, at = fleet.newest(samples, grades)
    return FactorGrades(
        "tap_changer_gas", "chromatography", grade, fleet.newest(samples, ratio)[0], at
    )


def _electrical(fleet: Population, tests: pd.DataFrame) -> Iterator[FactorGrades]:
    """The highest power factor, and the leakage reactance furthest from its nameplate value."""
    reference = tests["reference_value"].where(tests["reference_value"] > 0)
    for factor, test, values in (
        ("power_factor", "insulation_power_factor", tests["value"]),
        ("leakage_reactance", "leakage_reactance", 100 * (tests["value"] / reference - 1).abs()),
    ):
        rows = tests.assign(value=values)[tests["test"].eq(test) & values.notna()]
        rows = last_visit(rows, of=["transformer"], point=["point", "tap"])
        value, at = (fleet.highest(rows["transformer"], rows[name]) for name in ("value", "at"))
        yield FactorGrades(factor, "electrical_tests", rank(value, _SCALES[factor]), value, at)


def _inspections(
    fleet: Population, items: pd.DataFrame, weights: Weights
) -> Iterator[FactorGrades]:
    """Each part's findings, weighed as Dias weighs a whole inspection (his Table 3.28)."""
    findings = sorted(weights.findings, key=lambda name: -weights.findings[name][0])
    items = items.assign(
        part=pd.Index(FACTORS).get_indexer(component_of(items)),
        step=pd.Index(findings).get_indexer(items["finding"]),
    )
    items = items[(items["part"] >= 0) & (items["step"] >= 0)]
    items = last_visit(items, of=["transformer", "part"], point=["item"])
    scale = np.array([weights.findings[name] for name in findings])
    transformer, part, step, at = (
        items[name].to_numpy() for name in ("transformer", "part", "step", "at")
    )
    group = transformer * len(FACTORS) + part
    grade = weights.weighted_grades(group, step, scale)[group].astype(float)
    for column in np.unique(part):
        rows = part == column
        grades, times = (fleet.highest(transformer[rows], values[rows]) for values in (grade, at))
        yield FactorGrades(
            FACTORS[column], "inspections", grades, np.full(len(fleet), np.nan), times
        )


def _corrective_orders(fleet: Population, orders: pd.DataFrame) -> Iterator[FactorGrades]:
    """Table 3.6. A count of zero means something only where an order would have been counted."""
    orders = fleet.current(orders, "closed_at", np.inf)
    transformer, at = orders["transformer"].to_numpy(), orders["at"].to_numpy()
    is_recent = fleet.judged_at[transformer] - at <= _ORDERS_COUNT_YEARS
    counts = is_recent & orders["kind"].eq("corrective").to_numpy()

    def count(rows: np.ndarray | pd.Series) -> np.ndarray:
        return np.bincount(transformer, rows, len(fleet))

    names_no_parts = (count(counts) > 0) & (count(counts & orders["component"].notna()) == 0)
    mentioned_at = fleet.highest(transformer, at)
    for part, scale in TABLES["corrective_orders"].items():
        repairs = count(counts & orders["component"].eq(part))
        repairs = np.where(np.isnan(mentioned_at) | names_no_parts, np.nan, repairs)
        yield FactorGrades(part, "work_orders", rank(repairs, scale), repairs, mentioned_at)


def _technique_grades(fleet: Population, evidence: pd.DataFrame) -> dict[str, FactorGrades]:
    names = pd.Index(list(TABLES["techniques"]))
    transformer, column = (
        fleet.position(evidence["transformer_id"]),
        names.get_indexer(evidence["technique"]),
    )
    grade = pd.Index(GRADES).get_indexer(evidence["grade"])
    rows = (transformer >= 0) & (column >= 0) & (grade >= 0)
    grades, times, blank = np.full((3, len(names), len(fleet)), np.nan)
    grades[column[rows], transformer[rows]] = grade[rows]
    times[column[rows], transformer[rows]] = years(evidence["observed_at"])[rows]
    return {
        name: FactorGrades(name, "evidence", grades[i], blank[i], times[i])
        for i, name in enumerate(names)
    }
