"""The reason for a grade: the value, the limit and the date."""

import numpy as np

from pipeline.methods.standards.grading.inspections import FINDING, GIVEN, findings_scale
from pipeline.methods.standards.grading.limits import Limits
from pipeline.methods.standards.grading.readings import Readings
from pipeline.methods.standards.grading.structure import GRADES
from pipeline.methods.standards.grading.weights import Weights

_FAILS = {"<=": "over", "<": "not under", ">=": "under", ">": "not over"}


def severity(readings: Readings, limits: Limits) -> np.ndarray:
    """Orders readings of one grade by their value's ratio to its limit: higher is worse."""
    falling = {name for name, table in limits.items() if not table.lower_is_better}
    inverted = np.array([name in falling for name in readings.table], dtype=bool)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = readings.value / np.nan_to_num(readings.limit, nan=1)
        return np.where(inverted, 1 / ratio, ratio)


def of_grades(
    worst: Readings, counts: np.ndarray, is_mean: np.ndarray, limits: Limits, weights: Weights
) -> list[str]:
    """From each result's worst reading, and how many readings it had."""
    findings = findings_scale(weights)[0]
    columns = (worst.table, worst.value, worst.limit, worst.grade, worst.place, worst.note)
    reasons = []
    for name, value, limit, grade, place, note, day, count, mean in zip(
        *(column.tolist() for column in (*columns, worst.day, counts, is_mean)), strict=True
    ):
        if name == GIVEN:
            reasons.append(f"Given as {GRADES[grade]} in the grades on {day}.")
            continue
        if name == FINDING:
            noun, fact = (
                "findings",
                f'"{place}" was {findings[int(value)].replace("_", " ")} on {day}',
            )
        else:
            table = limits[name]
            unit = f" {table.unit}" if table.unit else ""
            side = _FAILS[table.meets] if grade else "within"
            noun = "readings"
            fact = (
                f"{table.label}{' ' if place else ''}{place} was {_figure(value, limit)}{unit} "
                f"on {day}, {side} {GRADES[max(grade - 1, 0)]}'s limit of {limit:g}{unit}"
            )
        if count == 1:
            sentence = fact[:1].upper() + fact[1:]
        elif mean:
            sentence = f"Weighted mean of {count} {noun}; the worst: {fact}"
        else:
            sentence = f"Worst of {count} {noun}: {fact}"
        reasons.append(f"{sentence}. {note}".rstrip())
    return reasons


def of_ungraded(readings: Readings) -> list[str]:
    return [
        f"A reading {place}{' ' if place else ''}of {day} was not graded: {why}."
        for place, day, why in zip(
            readings.place, readings.day.tolist(), readings.note, strict=True
        )
    ]


def _figure(value: float, limit: float) -> str:
    """Four digits, or more where fewer would make it look equal to its limit."""
    short = f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"
    if abs(value) < 1e-4:
        return "0"
    return f"{value:.9g}" if float(short) == limit else short
