"""Grades the electrical tests (Dias, sections 3.2.1 to 3.2.7)."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.timeline import years_between
from pipeline.methods.standards.grading.measurements import Measurements, by_test
from pipeline.methods.standards.grading.readings import (
    Nameplates,
    Readings,
    group_max,
    group_numbers,
)
from pipeline.methods.standards.grading.structure import MISSING

_REFERENCE_C = 20
_COPPER_K = 234.5
_CENTRE_PHASE = 2
_SOUND_RATIO_PCT = 0.5  # A ratio further than this from its sisters' is no baseline.
_FLUID_DEPENDENT = ("insulation_power_factor", "insulation_resistance")

Grader = Callable[[Measurements, Nameplates, str], Readings]


def electrical_readings(
    electrical_tests: pd.DataFrame, fleet: Nameplates, *, every_attempt: bool = False
) -> Iterator[Readings]:
    """Grade the newest session of each test (for bushings, of each terminal), or else them all."""
    for test, measurements in by_test(electrical_tests, fleet, every_attempt=every_attempt).items():
        if test not in _GRADERS:
            continue
        technique, grader = _GRADERS[test]
        readings = grader(measurements, fleet, technique)
        if technique in _FLUID_DEPENDENT:
            readings = readings.noting(
                ~fleet.is_mineral[readings.transformer] & (readings.grade != MISSING),
                "note.mineral_limits",
            )
        yield readings


def _newest(graded: Readings, m: Measurements, technique: str) -> Readings:
    # Bushings are tested and replaced one at a time: a good H1 says nothing of a bad H2.
    one_at_a_time = technique.startswith("bushing")
    return graded.newest(group_numbers(m.series, m.terminal * one_at_a_time), m.session)


def _as_measured(table: str, m: Measurements, fleet: Nameplates, technique: str) -> Readings:
    graded = fleet.grade(m.readings, technique, table)
    return _newest(_refuse_negative(graded), m, technique)


def _bushing(table: str, m: Measurements, fleet: Nameplates, technique: str) -> Readings:
    since = np.where(
        np.isnat(m.installed_on), fleet.commissioned_on[m.readings.transformer], m.installed_on
    )
    graded = fleet.grade(
        m.readings, technique, table, age_years=years_between(since, m.readings.day)
    )
    if table == "bushing_power_factor":
        graded = graded.ungraded(m.is_c2, "ungraded.c2_power_factor")
    return _newest(_refuse_negative(graded), m, technique)


def _refuse_negative(graded: Readings) -> Readings:
    return graded.ungraded(graded.value < 0, "ungraded.negative")


def _against_nameplate(table: str, m: Measurements, fleet: Nameplates, technique: str) -> Readings:
    error = _error_pct(m.readings.value, m.reference)
    graded = fleet.grade(m.readings.having(value=error), technique, table)
    graded = graded.ungraded(~(m.reference > 0), "ungraded.no_reference")
    if table == "bushing_capacitance_error":
        graded = graded.ungraded(m.is_c2, "ungraded.c2_capacitance")
    return _newest(graded, m, technique)


def _turns_ratio(m: Measurements, fleet: Nameplates, technique: str) -> Readings:
    """Grade against the nameplate, or else by the worse of the sister phases and the first test."""
    ratio = np.where(m.readings.value > 0, m.readings.value, np.nan)
    phases = group_numbers(m.session, m.tap, m.windings)
    count = np.bincount(phases)[phases]
    median = pd.Series(ratio).groupby(phases).transform("median").to_numpy()
    # The median of two would halve their difference.
    median = np.where(count == 2, group_max(np.nan_to_num(ratio), phases), median)
    has_sisters = (m.windings >= 0) & (count >= 2) & (count <= 3)
    imbalance = np.where(has_sisters, _error_pct(m.readings.value, median), np.nan)

    sound = pd.DataFrame({"ratio": ratio, "at": m.readings.at}).mask(
        pd.Series(imbalance > _SOUND_RATIO_PCT), axis=0
    )
    place = pd.Series(group_numbers(m.readings.transformer, m.point, m.tap))
    first = sound.sort_values("at", kind="stable").groupby(place).transform("first").sort_index()
    # With no tap on record, phases that moved together have more likely changed their tap.
    is_comparable = (first["at"] < m.readings.at) & ((m.tap_name != "") | ~has_sisters)
    drift = _error_pct(m.readings.value, first["ratio"].where(is_comparable).to_numpy())

    has_reference = m.reference > 0
    error = np.where(
        has_reference, _error_pct(m.readings.value, m.reference), np.fmax(imbalance, drift)
    )
    graded = fleet.grade(m.readings.having(value=error), technique, "ratio_error")
    graded = graded.noting(~has_reference, "note.no_nameplate")
    graded = graded.noting(~has_reference & has_sisters & (count == 2), "note.two_phases")
    return _newest(graded.ungraded(np.isnan(error), "ungraded.no_reference"), m, technique)


def _error_pct(value: np.ndarray, reference: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(100 * abs(value / reference - 1))


def _insulation_resistance(m: Measurements, fleet: Nameplates, technique: str) -> Readings:
    """It doubles for each 10 K of cooling."""
    warmer_k = np.nan_to_num(m.temperature_c - _REFERENCE_C)
    readings = m.readings.having(value=m.readings.value * 2 ** (warmer_k / 10))
    readings = readings.noting(np.isnan(m.temperature_c), "note.no_temperature").noting(
        m.path == "", "note.no_path"
    )
    to_ground, others = np.flatnonzero(m.path == "to_ground"), np.flatnonzero(m.path != "to_ground")
    graded = Readings.join(
        [
            fleet.grade(readings[to_ground], technique, "resistance_to_ground"),
            fleet.grade(readings[others], technique, "resistance_between_windings"),
        ]
    )
    m = m[np.concatenate([to_ground, others])]
    graded = graded.ungraded(m.path == "core", "ungraded.core")
    return _newest(graded, m, technique)


def _winding_resistance(m: Measurements, fleet: Nameplates, technique: str) -> Readings:
    """Each phase against the median of its winding and tap, at 75 °C (class 55) or 85 °C."""
    winding = group_numbers(m.session, m.tap, m.circuit, m.phase > 0)
    thermal_class = fleet.thermal_class[m.readings.transformer]
    # A temperature is often written beside only one of the phases.
    winding_c = pd.Series(m.temperature_c).groupby(winding).transform("mean").to_numpy()
    measured_c = np.where(np.isnan(m.temperature_c), winding_c, m.temperature_c)
    milliohm = (
        m.readings.value
        * (_COPPER_K + np.where(thermal_class == 55, 75, 85))
        / (_COPPER_K + np.nan_to_num(measured_c, nan=_REFERENCE_C))
    )
    count = np.bincount(winding)[winding]
    median = pd.Series(milliohm).groupby(winding).transform("median").to_numpy()
    # The median of two would halve their difference.
    median = np.where(count == 2, -group_max(-milliohm, winding), median)
    readings = m.readings.having(value=_error_pct(milliohm, median))
    readings = (
        readings.noting(np.isnan(measured_c), "note.no_temperature")
        .noting(np.isnan(thermal_class), "note.no_class")
        .noting(count == 2, "note.two_phases")
    )
    graded = (
        fleet.grade(readings, technique, "winding_resistance_error", median_milliohm=median)
        .ungraded((count < 2) | ~(median > 0), "ungraded.one_phase")
        .ungraded(m.phase == 0, "ungraded.no_phase")
        .ungraded((m.phase > 0) & _repeats_a_phase(winding, m.phase), "ungraded.no_winding")
    )
    return _newest(graded, m, technique)


def _repeats_a_phase(winding: np.ndarray, phase: np.ndarray) -> np.ndarray:
    same = group_numbers(winding, phase)
    return group_max(np.bincount(same)[same], winding) > 1


def _excitation_current(m: Measurements, fleet: Nameplates, technique: str) -> Readings:
    """The three phases of each tap. The centre limb has the shortest path, so draws the least."""
    test = group_numbers(m.session, m.tap, np.where(m.phase > 0, m.circuit, -1))
    complete = (np.bincount(test)[test] == 3) & (group_max(-m.readings.value, test) < 0)
    # Which pair of a delta's terminals is the centre limb depends on the vector group.
    single = (m.phase >= 1) & (m.phase <= 3)
    named = ~group_max(~single, test) & ~_repeats_a_phase(test, m.phase)
    order = np.lexsort((m.readings.value, ~(named & (m.phase == _CENTRE_PHASE)), test))
    centre, smaller, larger = order[complete[order]].reshape(-1, 3).T

    current = m.readings.value
    readings = m.readings[centre].having(place=m.tap_name[centre])
    readings = readings.noting(~named[centre], "note.no_centre")
    centre_pct = readings.having(value=200 * current[centre] / (current[smaller] + current[larger]))
    outer_pct = readings.having(value=100 * current[larger] / current[smaller])
    rest = fleet.grade(m.readings[~complete], technique, "excitation_outer")
    graded = Readings.join(
        [
            fleet.grade(centre_pct, technique, "excitation_centre"),
            fleet.grade(centre_pct, technique, "excitation_centre_floor"),
            fleet.grade(outer_pct, technique, "excitation_outer"),
            rest.ungraded(True, "ungraded.three_phases"),
        ]
    )
    rows = np.concatenate([centre, centre, centre, np.flatnonzero(~complete)])
    return graded.newest(m.series[rows], m.session[rows])


def _plain(technique: str, table: str) -> tuple[str, Grader]:
    return technique, partial(_as_measured, table)


_GRADERS: dict[str, tuple[str, Grader]] = {
    "excitation_current": ("excitation_current", _excitation_current),
    "insulation_power_factor": _plain("insulation_power_factor", "insulation_power_factor"),
    "insulation_resistance": ("insulation_resistance", _insulation_resistance),
    "polarisation_index": _plain("insulation_resistance", "polarisation_index"),
    "absorption_index": _plain("insulation_resistance", "absorption_index"),
    "turns_ratio": ("turns_ratio", _turns_ratio),
    "winding_resistance": ("winding_resistance", _winding_resistance),
    "bushing_capacitance": (
        "bushing_tests",
        partial(_against_nameplate, "bushing_capacitance_error"),
    ),
    **{
        test: ("bushing_tests", partial(_bushing, test))
        for test in (
            "bushing_power_factor",
            "bushing_resistance_conductor_tap",
            "bushing_resistance_conductor_ground",
            "bushing_resistance_tap_ground",
        )
    },
    "ct_insulation_resistance": ("bushing_cts", _insulation_resistance),
    "ct_ratio": ("bushing_cts", partial(_against_nameplate, "ratio_error")),
    "ct_winding_resistance": ("bushing_cts", _winding_resistance),
}
