"""What the electrical tests say, reading by reading: of the windings, the core and the bushings."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.standards.grading import readings
from pipeline.methods.standards.grading.electrical import electrical_readings
from pipeline.methods.standards.grading.limits import load_limits
from pipeline.methods.standards.grading.points import parse_point
from pipeline.methods.standards.grading.structure import MISSING, TECHNIQUES
from pipeline.methods.verdict.fleet import Fleet, groups, typed_rows
from pipeline.methods.verdict.modes.bushings import OWN_TESTS, bushing_of
from pipeline.methods.verdict.modes.grades import graded_result
from pipeline.methods.verdict.visits import Result, level_of, reading_records
from pipeline.words import Message, joined, say
from pipeline.words.codes import GRADES, Technique

# These are graded by how far off they are, in percent. The others are graded as read.
_BY_ERROR = (
    "turns_ratio",
    "winding_resistance",
    "leakage_reactance",
    "ct_ratio",
    "ct_winding_resistance",
)
_C = GRADES.index("C")


class _Graded(NamedTuple):
    technique: str
    test: str
    point: str
    tap: str
    quantity: str
    figure: str
    day: date
    value: float
    graded_value: float
    grade: int
    counted_grade: int


def electrical_results(fleet: Fleet) -> Iterator[Result]:
    """Read every graded reading of every session. A mean would hide one bad phase or tap."""
    rows = fleet.rows("electrical_tests").fillna({"point": "", "tap": ""})
    rows = rows[~rows["test"].isin(OWN_TESTS)].reset_index(drop=True)
    if rows.empty:
        return
    yield from _core_results(fleet, rows)
    graded = pd.concat([_by_dias(fleet, rows), _leakage_reactance(fleet, rows)], ignore_index=True)
    # Dias's limits of insulation resistance are far above what service needs.
    is_harsh = graded["technique"].eq("insulation_resistance") & (graded["grade"] > 0)
    graded = graded.assign(counted_grade=graded["grade"] - is_harsh)
    graded = _named(fleet.notable(graded, graded["counted_grade"] >= _C, "test"))
    # Excitation's figures are the ratios between its phases.
    is_excitation = graded["test"] == "excitation_current"
    graded = graded.assign(
        figure=graded["figure"].mask(is_excitation, graded["figure"] + graded["table"]),
        value=graded["value"].mask(is_excitation, graded["graded_value"]),
    )
    history = groups(graded, ["transformer", "test"])
    records = reading_records(graded, history, fleet.rules.limits)
    for record, one in zip(records, typed_rows(graded, _Graded), strict=True):
        technique = Technique(one.technique)
        yield graded_result(record, technique, GRADES[one.counted_grade], fleet.rules)._replace(
            quantity=one.quantity,
            column=one.figure,
            says=partial(_text, one),
            part=bushing_of(one.point) if technique == Technique.BUSHING_TESTS else "",
            weight=-one.value if _is_lower_worse(one.test) else one.graded_value,
        )


def _is_lower_worse(test: str) -> bool:
    return test not in _BY_ERROR and ("resistance" in test or test.endswith("_index"))


def _by_dias(fleet: Fleet, rows: pd.DataFrame) -> pd.DataFrame:
    limits = load_limits(fleet.validity.limits_file)
    tables = readings.Nameplates(fleet.records("transformers"), limits, fleet.records.timezone)
    parts = [rows[:0].assign(technique="", table="", graded_value=0.0, grade=0)]
    for every in electrical_readings(rows, tables, every_attempt=True):
        known = every[every.grade != MISSING]
        technique = pd.Index(TECHNIQUES).take(known.technique)
        parts.append(
            rows.take(known.row).assign(
                technique=technique, table=known.table, graded_value=known.value, grade=known.grade
            )
        )
    return pd.concat(parts)


def _leakage_reactance(fleet: Fleet, rows: pd.DataFrame) -> pd.DataFrame:
    """Dias has no table for it, so it takes that of the health index."""
    rows = rows[rows["test"].eq("leakage_reactance") & (rows["reference_value"] > 0)]
    error_pct = (100 * (rows["value"] / rows["reference_value"] - 1).abs()).round(9)
    grade = np.digitize(error_pct, fleet.rules.limits.leakage_reactance_pct, right=True)
    return rows.assign(technique="leakage_reactance", table="", graded_value=error_pct, grade=grade)


def _named(rows: pd.DataFrame) -> pd.DataFrame:
    """Add each reading's `quantity`: its test and place, however the place was spelt."""
    # Excitation is graded by the three phases together.
    rows = rows.assign(point=rows["point"].mask(rows["test"] == "excitation_current", ""))
    places = zip(rows["test"], rows["point"], rows["tap"], strict=True)
    names = pd.array(
        [f"{test} {parse_point(at)} {tap.casefold()}" for test, at, tap in places], "str"
    )
    return rows.assign(quantity=names, figure=names)


def _core_results(fleet: Fleet, rows: pd.DataFrame) -> Iterator[Result]:
    points = [point for point in rows["point"].unique() if parse_point(point).path == "core"]
    rows = rows[rows["test"].eq("insulation_resistance") & rows["point"].isin(points)]
    limits = fleet.rules.limits
    rows = _named(fleet.notable(rows, rows["value"] < limits.core_megohm[0]))
    records = reading_records(rows, rows["transformer"].to_numpy(), limits)
    for record, quantity, point in zip(records, rows["quantity"], rows["point"], strict=True):
        megohm = record.figures[quantity]
        level = level_of(sum(megohm < limit for limit in limits.core_megohm))
        says = partial(say, "test.core", point=point, value=megohm, day=record.day)
        yield Result(
            record,
            "core",
            quantity,
            Technique.INSULATION_RESISTANCE,
            level,
            says,
            "core",
            weight=-megohm,
        )


def _text(one: _Graded) -> Message:
    name = say(f"measurement.{one.test}")
    where = [one.point, say("test.tap", tap=one.tap) if one.tap else ""]
    if any(where):
        name = say("test.at", test=name, place=joined(filter(None, where)))
    if one.test == "excitation_current":
        template, value = "test.balance" if one.grade >= _C else "test.balanced", 0.0
    elif one.test in _BY_ERROR:
        template, value = "test.off", round(one.graded_value, 2)
    elif "resistance" in one.test:
        template, value = "test.read_megohm", one.value
    else:
        template, value = "test.read_pct" if "factor" in one.test else "test.read", one.value
    return say(template, reading=name, value=value, day=one.day, grade=GRADES[one.grade])
