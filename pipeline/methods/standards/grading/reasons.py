"""The reason for a grade: the value, the limit and the date."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from pipeline.methods.standards.gas.gases import GASES
from pipeline.methods.standards.grading.inspections import FINDING, GIVEN, findings_scale
from pipeline.methods.standards.grading.limits import Limits
from pipeline.methods.standards.grading.readings import Readings
from pipeline.methods.standards.grading.structure import GRADES
from pipeline.methods.standards.grading.weights import Weights
from pipeline.words import Message, figure, name_of, say, sentences

_FAILS = {"<=": "over", "<": "not_under", ">=": "under", ">": "not_over"}


def severity(readings: Readings, limits: Limits) -> np.ndarray:
    """Orders readings of one grade by their value's ratio to its limit: higher is worse."""
    falling = {name for name, table in limits.items() if not table.lower_is_better}
    inverted = np.array([name in falling for name in readings.table], dtype=bool)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = readings.value / np.nan_to_num(readings.limit, nan=1)
        return np.where(inverted, 1 / ratio, ratio)


def of_grades(
    worst: Readings, counts: np.ndarray, is_mean: np.ndarray, limits: Limits, weights: Weights
) -> Iterator[Message]:
    """Describe each result by its worst reading, and by how many readings it had."""
    findings = findings_scale(weights)[0]
    columns = (worst.table, worst.value, worst.limit, worst.grade, worst.place, worst.note)
    for name, value, limit, grade, place, note, day, count, mean in zip(
        *(column.tolist() for column in (*columns, worst.day, counts, is_mean)), strict=True
    ):
        if name == GIVEN:
            yield say("evidence.given", grade=GRADES[grade], day=day)
            continue
        if name == FINDING:
            finding = say(f"inspected.{findings[int(value)]}")
            key, fact = "findings", say("evidence.found", item=place, finding=finding, day=day)
        else:
            table, key = limits[name], "mean" if mean else "worst"
            fact = say(
                f"evidence.{_FAILS[table.meets] if grade else 'within'}",
                **{"what": table.label or _name(name), "place": place, "day": day},
                **{"value": _figure(value, limit), "unit": table.unit and f" {table.unit}"},
                **{"grade": GRADES[max(grade - 1, 0)], "limit": limit},
            )
        whole = say(f"evidence.{key}" if count > 1 else "evidence.one", count=count, fact=fact)
        yield sentences(whole, *map(say, note.split()))


def of_ungraded(readings: Readings) -> Iterator[Message]:
    for place, day, why in zip(readings.place, readings.day.tolist(), readings.note, strict=True):
        yield say("evidence.ungraded", place=place, day=day, why=say(why))


@cache
def _name(table: str) -> Message:
    return name_of(table) if table.removesuffix("_ppm") in GASES else say(f"reading.{table}")


def _figure(value: float, limit: float) -> Message | str:
    """Four digits, or more where fewer would make it look equal to its limit."""
    form = ".4g" if abs(value) < 1000 else ".0f"
    if abs(value) < 1e-4:
        return "0"
    return figure(value, ".9g" if float(format(value, form)) == limit else form)
