"""Grades the main tank's gas and oil samples (Dias, sections 3.2.8 to 3.2.11)."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import monitor
from pipeline.methods.standards.gas.gases import GASES, is_below_detection, total_combustible
from pipeline.methods.standards.grading.readings import (
    Nameplates,
    Readings,
    group_max,
    group_numbers,
)
from pipeline.methods.standards.grading.structure import GRADES
from pipeline.words import say

_OIL_QUALITY = (
    "interfacial_tension_mn_m",
    "acidity_mg_koh_g",
    "colour",
    "breakdown_kv",
    "water_ppm",
    "power_factor_100c_pct",
)
_ISO_4406 = re.compile(r"\s*(?:[^/]*/)?\s*(\d{1,2})\s*/\s*(\d{1,2})\s*")


def dp_from_furfural(ppm: np.ndarray | pd.Series) -> np.ndarray | pd.Series:
    """The paper's degree of polymerisation from 2-furfural in the oil, by Chendong's relation."""
    return (1.51 - np.log10(ppm)) / 0.0035


def gas_readings(chromatography: pd.DataFrame, fleet: Nameplates) -> Iterator[Readings]:
    """Each gas's newest level, so that a hydrogen sensor cannot hide the laboratory's acetylene."""
    samples = _without_superseded(_main_tank(chromatography, fleet))
    blank = fleet.blank(samples, "sampled_at")
    levels = monitor.steady_levels(samples, blank.transformer)
    blank = blank.noting(levels.is_monitor, "note.monitor")
    for gas, level in (levels.ppm | {"tdcg": total_combustible(levels.ppm)}).items():
        column = f"{gas}_ppm"
        readings = blank.noting(is_below_detection(samples, column), "note.below_detection")
        graded = fleet.grade(_newest(readings, level), "dissolved_gas", column)
        other_fluid = ~fleet.is_mineral[graded.transformer]
        # Much acetylene means an arc in any fluid; little of it does not make a good grade.
        arcing = (gas == "c2h2") & (graded.grade >= GRADES.index("C"))
        graded = graded.noting(other_fluid, "note.mineral_limit")
        yield graded.ungraded(other_fluid & ~arcing, "ungraded.other_fluid")


def _without_superseded(samples: pd.DataFrame) -> pd.DataFrame:
    """Leaves out what is older than each source needs for its newest level of every gas."""
    source = group_numbers(
        samples["transformer"].to_numpy(), pd.factorize(samples["laboratory"])[0]
    )
    at = samples["sampled_at"].to_numpy("datetime64[D]").astype(np.int64)
    needed = np.zeros(len(samples), dtype=bool)
    for gas in GASES:
        measured = samples[f"{gas}_ppm"].notna().to_numpy()
        days_before = group_max(np.where(measured, at, at.min(initial=0) - 1), source) - at
        needed |= (days_before >= 0) & (days_before <= monitor.MEMORY_DAYS)
    return samples[needed]


def oil_readings(oil_tests: pd.DataFrame, fleet: Nameplates) -> Iterator[Readings]:
    """Each property's newest value: a laboratory rarely measures them all in one sample."""
    samples = _main_tank(oil_tests, fleet)
    blank = fleet.blank(samples, "sampled_at")

    def graded(technique: str, column: str) -> Readings:
        values = samples[column].to_numpy(float)
        below = is_below_detection(samples, column)
        if fleet.limits[column].lower_is_better:
            values = np.where(below, 0, values)
        return fleet.grade(
            _newest(blank.noting(below, "note.below_detection"), values), technique, column
        )

    for column in _OIL_QUALITY:
        readings = graded("oil_quality", column)
        yield readings.ungraded(~fleet.is_mineral[readings.transformer], "ungraded.other_fluid")
    only_cold = samples[list(_OIL_QUALITY)].isna().all(axis=1).to_numpy()
    cold = _newest(blank, np.where(only_cold, samples["power_factor_25c_pct"], np.nan))
    yield fleet.grade(cold, "oil_quality", "power_factor_100c_pct").ungraded(
        True, "ungraded.cold_oil"
    )

    yield graded("dbds", "dbds_ppm")
    measured_dp = graded("paper_dp", "paper_dp")
    yield measured_dp
    yield _paper_from_furfural(samples, blank, measured_dp, fleet)
    yield from _particles(samples["iso4406_code"], blank, fleet)


def _paper_from_furfural(
    samples: pd.DataFrame, blank: Readings, measured_dp: Readings, fleet: Nameplates
) -> Readings:
    """Only where it is newer than the measured DP, which it can then worsen but not mend."""
    furfural = samples["furfural_ppm"].to_numpy(float)
    measured_at = np.full(len(fleet.ids), np.datetime64("NaT", "us"))
    measured_at[measured_dp.transformer] = measured_dp.at
    rows = ~np.isnan(furfural) & ~(blank.at <= measured_at[blank.transformer])
    furfural, below = furfural[rows], is_below_detection(samples, "furfural_ppm")[rows]
    with np.errstate(divide="ignore", invalid="ignore"):
        estimate = np.maximum(dp_from_furfural(furfural), 0)
    places = np.fromiter((say("evidence.from_furfural", ppm=ppm) for ppm in furfural), object)
    readings = blank[rows].having(value=estimate, place=places)
    graded = fleet.grade(readings, "paper_dp", "paper_dp")
    graded = graded.noting(below, "note.little_furfural")
    graded = graded.ungraded((furfural <= 0) | (below & (graded.grade > 0)), "ungraded.no_furfural")
    graded = graded.ungraded(~fleet.is_mineral[graded.transformer], "ungraded.other_fluid")
    return graded.newest(graded.transformer)


def _particles(codes: pd.Series, blank: Readings, fleet: Nameplates) -> Iterator[Readings]:
    """Of a three-part code, the last two numbers stand for the sizes of the two-part one."""
    which, distinct = pd.factorize(codes)
    matches = [_ISO_4406.fullmatch(code) for code in distinct]
    numbers = np.array([m.groups() if m else (np.nan, np.nan) for m in matches], dtype=float)
    counted = blank[which >= 0]
    for size, table in enumerate(("particles_5um", "particles_15um")):
        values = numbers.reshape(-1, 2)[which[which >= 0], size]
        graded = fleet.grade(counted.having(value=values), "particles", table)
        graded = graded.ungraded(np.isnan(values), "ungraded.particle_code")
        yield graded.newest(graded.transformer)


def _main_tank(samples: pd.DataFrame, fleet: Nameplates) -> pd.DataFrame:
    is_main = samples["compartment"] == "main"
    return fleet.registered(samples if is_main.all() else samples[is_main])


def _newest(blank: Readings, values: np.ndarray) -> Readings:
    """Each transformer's last sample that has a value."""
    rows = np.flatnonzero(~np.isnan(values))
    at = blank.at[rows].astype(np.int64)
    rows = rows[at == group_max(at, blank.transformer[rows])]
    return blank[rows].having(value=values[rows])
