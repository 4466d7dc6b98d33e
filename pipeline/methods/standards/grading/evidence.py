"""From a fleet's records to one grade, with its reason, for each transformer and technique."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from itertools import compress

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.gases import FAULT_GASES
from pipeline.methods.standards.grading import reasons
from pipeline.methods.standards.grading.electrical import electrical_readings
from pipeline.methods.standards.grading.inspections import (
    FINDING,
    findings_scale,
    given_grades,
    inspection_readings,
)
from pipeline.methods.standards.grading.laboratory import gas_readings, oil_readings
from pipeline.methods.standards.grading.limits import Limits, load_limits
from pipeline.methods.standards.grading.readings import Nameplates, Readings, group_max
from pipeline.methods.standards.grading.settings import ConditionSettings
from pipeline.methods.standards.grading.structure import GRADES, MISSING, TECHNIQUES
from pipeline.methods.standards.grading.weights import Weights, load_weights
from pipeline.words import catalogue, joined, mart_columns, say, sentences

# These take the weighted mean of their readings; the others take the worst.
_WEIGHTED = (
    "insulation_power_factor",
    "insulation_resistance",
    "winding_resistance",
    "oil_quality",
    "bushing_inspection",
    "inspection",
)


@dataclass
class _Results:
    """One entry for each cell of transformers by TECHNIQUES, flattened."""

    grade: np.ndarray
    at: np.ndarray
    day: np.ndarray
    reason: np.ndarray

    def copy_from(self, cells: np.ndarray, other: "_Results", origins: np.ndarray) -> None:
        for name, column in vars(self).items():
            column[cells] = getattr(other, name)[origins]


def grade_fleet(
    records: Callable[[str], pd.DataFrame], as_of: date, timezone: str, settings: ConditionSettings
) -> pd.DataFrame:
    """A row for each transformer and technique, in the registry's order and that of TECHNIQUES.

    `records` gives a dataset by name. Beyond the columns of `mart.evidence` there are
    `last_grade`, which outlives expiry, and `is_stand_in`, for a grade taken from another test.
    """
    limits, weights = load_limits(settings.limits_file), load_weights(settings.weights_file)
    transformers = records("transformers")
    fleet = Nameplates(transformers, limits, timezone)
    oldest_valid = np.tile(
        np.array([settings.oldest_valid_day(name, as_of) for name in TECHNIQUES], "datetime64[D]"),
        len(transformers),
    )
    measured = Readings.join(
        [
            *gas_readings(records("chromatography"), fleet),
            *oil_readings(records("oil_tests"), fleet),
            *electrical_readings(records("electrical_tests"), fleet),
            inspection_readings(records("inspections"), fleet, weights),
        ]
    )
    results = _combine(measured, oldest_valid, limits, weights)
    _note_unmeasured_gases(results, measured, oldest_valid)
    given = _combine(given_grades(records("grades"), fleet), oldest_valid, limits, weights)
    # The newer result wins; of two from the same instant, the worse.
    tie_is_worse = (given.at == results.at) & (given.grade > results.grade)
    wins = (given.grade != MISSING) & (~(given.at <= results.at) | tie_is_worse)
    results.copy_from(wins, given, wins)
    stand_ins = _stand_in_for_bushings(results, transformers, oldest_valid)

    current = results.day >= oldest_valid
    expired = results.day < oldest_valid
    letters = np.array([*GRADES, None], dtype=object)[results.grade]
    for cell in np.flatnonzero(expired):
        was = say("evidence.expired", grade=letters[cell])
        results.reason[cell] = sentences(was, results.reason[cell])
    # These messages would add two thirds to a long table, and only a third language reads them.
    said = mart_columns(reason=results.reason, with_message=len(catalogue.languages()) > 2)
    return pd.DataFrame(
        {
            "transformer_id": fleet.ids.repeat(len(TECHNIQUES)),
            "technique": _text(np.tile(np.array(TECHNIQUES, dtype=object), len(transformers))),
            "status": _text(np.select([current, expired], ["current", "expired"], "missing")),
            "grade": _text(np.where(current, letters, np.array(None))),
            "observed_at": pd.DatetimeIndex(results.at, tz="UTC"),
            **{name: _text(own) for name, own in said.items()},
            "last_grade": _text(letters),
            "is_stand_in": np.isin(np.arange(len(letters)), stand_ins),
        }
    )


def grade_matrix(letters: pd.Series) -> np.ndarray:
    """A grade column of `grade_fleet` as the network takes it: transformers by TECHNIQUES."""
    return pd.Index(GRADES).get_indexer(letters).reshape(-1, len(TECHNIQUES))


def _text(values: np.ndarray | list) -> pd.api.extensions.ExtensionArray:
    return pd.array(values, dtype="str")


def _cells(readings: Readings) -> np.ndarray:
    return readings.transformer * len(TECHNIQUES) + readings.technique


def _combine(
    readings: Readings, oldest_valid: np.ndarray, limits: Limits, weights: Weights
) -> _Results:
    """Each cell's grade from its valid readings; if it has none, from its last ones."""
    results = _Results(
        grade=np.full(len(oldest_valid), MISSING),
        at=np.full(len(oldest_valid), np.datetime64("NaT", "us")),
        day=np.full(len(oldest_valid), np.datetime64("NaT", "D")),
        reason=np.fromiter([say("evidence.none")], object).repeat(len(oldest_valid)),
    )
    graded = readings[readings.grade != MISSING]
    cell = _cells(graded)
    graded = graded[graded.day >= np.minimum(oldest_valid[cell], group_max(graded.day, cell))]
    cell = _cells(graded)
    results.at[cell], results.day[cell] = group_max(graded.at, cell), group_max(graded.day, cell)

    is_finding = graded.table == FINDING
    is_weighted = np.isin(graded.technique, [TECHNIQUES.index(name) for name in _WEIGHTED])
    results.grade[cell] = group_max(graded.grade, cell)
    means = is_weighted & ~is_finding & ~np.isnan(graded.value)
    for rows, steps, scale in (
        (means, graded.grade, None),
        (is_finding, graded.value, findings_scale(weights)[1]),
    ):
        mean_grades = weights.weighted_grades(cell[rows], steps[rows].astype(int), scale)
        results.grade[cell[rows]] = mean_grades[cell[rows]]

    # The reason quotes the worst reading; of equals, the one furthest along its grade.
    order = np.lexsort((reasons.severity(graded, limits), graded.grade, cell))
    worst = order[np.diff(cell[order], append=-1) != 0]
    said = reasons.of_grades(
        graded[worst], np.bincount(cell)[cell[worst]], (means | is_finding)[worst], limits, weights
    )
    results.reason[cell[worst]] = np.fromiter(said, object)
    _mention_ungraded(results, readings[readings.grade == MISSING])
    return results


def _mention_ungraded(results: _Results, ungraded: Readings) -> None:
    """The newest reading that could not be graded, unless a graded one is newer."""
    ungraded = ungraded[~(ungraded.day < results.day[_cells(ungraded)])]
    cell = _cells(ungraded)
    order = np.lexsort((ungraded.at, cell))
    newest = order[np.diff(cell[order], append=-1) != 0]
    for place, sentence in zip(cell[newest], reasons.of_ungraded(ungraded[newest]), strict=True):
        has_grade = results.grade[place] != MISSING
        results.reason[place] = sentences(results.reason[place] if has_grade else None, sentence)


def _note_unmeasured_gases(results: _Results, readings: Readings, oldest_valid: np.ndarray) -> None:
    """A gas grade names the fault gases that it lacks. With none of them, it cannot be good."""
    cell = _cells(readings)
    is_valid = readings.day >= oldest_valid[cell]
    lacks = np.ones((len(oldest_valid), len(FAULT_GASES)), dtype=bool)
    for column, gas in enumerate(FAULT_GASES):
        lacks[cell[is_valid & (readings.table == f"{gas}_ppm")], column] = False
    is_gas = np.arange(len(oldest_valid)) % len(TECHNIQUES) == TECHNIQUES.index("dissolved_gas")
    for place in np.flatnonzero(is_gas & (results.day >= oldest_valid) & lacks.any(axis=1)):
        names = [say(f"name.{gas}") for gas in compress(FAULT_GASES, lacks[place])]
        if len(names) == len(FAULT_GASES) and results.grade[place] < GRADES.index("C"):
            results.reason[place] = say("evidence.only_oxides", day=results.day[place].item())
            results.grade[place], results.at[place], results.day[place] = MISSING, "NaT", "NaT"
        else:
            lacking = say("diagnosis.unmeasured", gases=joined(names))
            results.reason[place] = sentences(results.reason[place], lacking)


def _stand_in_for_bushings(
    results: _Results, transformers: pd.DataFrame, oldest_valid: np.ndarray
) -> np.ndarray:
    """Dias, footnote 4: insulation resistance covers plain bushings. Returns the cells filled."""
    plain = ~transformers["has_capacitive_bushings"].to_numpy(bool, na_value=True)
    first_cells = np.flatnonzero(plain) * len(TECHNIQUES)
    bushings = first_cells + TECHNIQUES.index("bushing_tests")
    resistance = first_cells + TECHNIQUES.index("insulation_resistance")
    untested = ~(results.day[bushings] >= oldest_valid[bushings])
    results.copy_from(bushings[untested], results, resistance[untested])
    for cell in bushings[untested]:
        results.reason[cell] = sentences(say("evidence.stand_in"), results.reason[cell])
    return bushings[untested]
