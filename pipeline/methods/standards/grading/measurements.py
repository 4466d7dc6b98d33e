"""Electrical measurements sorted into sessions, with their points understood."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import pandas as pd

from pipeline.methods.standards.grading.points import Point, parse_point, windings_compared
from pipeline.methods.standards.grading.readings import (
    Nameplates,
    Readings,
    group_max,
    group_numbers,
)
from pipeline.words import Message, say

# A crew may need a few days for one test of a transformer.
_SESSION_GAP = np.timedelta64(3, "D")


@dataclass(frozen=True)
class Measurements:
    """Parallel arrays."""

    readings: Readings
    session: np.ndarray
    """One test of one transformer on one occasion; later ones have higher numbers."""
    series: np.ndarray
    """Of the sessions that share it, only the newest is graded."""
    tap: np.ndarray
    """A number for each tap position."""
    tap_name: np.ndarray
    circuit: np.ndarray
    """A number shared by the points that differ only in their phase."""
    windings: np.ndarray
    """A number shared by the phases of one turns ratio; -1 where the point names no phase."""
    point: np.ndarray
    """A number for each point, however it was spelt."""
    phase: np.ndarray
    terminal: np.ndarray
    """A number for each bushing or current transformer; -1 where the point names none."""
    path: np.ndarray
    is_c2: np.ndarray
    reference: np.ndarray
    temperature_c: np.ndarray
    installed_on: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


def by_test(
    electrical_tests: pd.DataFrame, fleet: Nameplates, *, every_attempt: bool = False
) -> dict[str, Measurements]:
    """Sort out each test's measurements. Within a session, a repeated one replaces the first.

    With `every_attempt`, nothing replaces anything: each repeat makes a session of its own.
    """
    records = fleet.registered(electrical_tests)
    blank = fleet.blank(records, "tested_at")
    test, tests = pd.factorize(records["test"])
    point, point_names = pd.factorize(records["point"].fillna(""))
    tap, tap_names = pd.factorize(records["tap"].fillna(""))
    points = [parse_point(name) for name in point_names]
    compared = [windings_compared(name) for name in point_names]
    session = _sessions(group_numbers(blank.transformer, test), blank.at)

    def each(values: list, dtype: type = object) -> np.ndarray:
        return np.array(values, dtype=dtype)[point]

    def numbered(labels: list[str | None]) -> np.ndarray:
        return pd.factorize(np.array(labels, dtype=object))[0][point]

    pair = group_numbers(point, tap)
    names, taps = point_names.tolist(), tap_names.tolist()
    firsts = np.unique(pair, return_index=True)[1]
    places = np.fromiter((_place(names[point[row]], taps[tap[row]]) for row in firsts), object)
    measurements = Measurements(
        readings=blank.having(value=records["value"].to_numpy(float), place=places[pair]),
        session=session,
        series=blank.transformer,
        tap=tap,
        tap_name=np.fromiter((_place("", name) for name in taps), object)[tap],
        circuit=numbered([_circuit(p) for p in points]),
        windings=numbered(compared),
        point=numbered([f"{p} {windings}" for p, windings in zip(points, compared, strict=True)]),
        phase=each([int(p.phase or 0) for p in points], int),
        terminal=numbered(
            [f"{p.winding}{p.phases} {p.rest}" if p.phases else None for p in points]
        ),
        path=each([p.path for p in points]),
        is_c2=each(["C2" in p.rest.split() for p in points], bool),
        reference=records["reference_value"].to_numpy(float),
        temperature_c=records["temperature_c"].to_numpy(float),
        installed_on=records["bushing_installed_on"].to_numpy("datetime64[D]"),
    )
    at, slot = blank.at.astype(np.int64), group_numbers(session, pair)
    if every_attempt:
        rows, attempt = _attempts(at, slot, session)
        session = group_numbers(session[rows], attempt)
        measurements = replace(measurements[rows], session=session, series=session)
    else:
        rows = np.flatnonzero(at == group_max(at, slot))
        measurements = measurements[rows]
    return {
        name: measurements[np.flatnonzero(test[rows] == code)] for code, name in enumerate(tests)
    }


def _place(point: str, tap: str) -> Message | str:
    key = "evidence.at_both" if point and tap else "evidence.at_tap" if tap else "evidence.at_point"
    return say(key, point=point, tap=tap) if point or tap else ""


def _attempts(at: np.ndarray, slot: np.ndarray, session: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the rows and numbers of each session's attempts. What was not repeated stays in."""
    rank = pd.Series(at).groupby(slot).rank("first").to_numpy(int) - 1
    times = np.where(rank == group_max(rank, slot), group_max(rank, session) - rank + 1, 1)
    rows = np.repeat(np.arange(len(at)), times)
    return rows, rank[rows] + np.arange(len(rows)) - (np.cumsum(times) - times)[rows]


def _circuit(point: Point) -> str:
    """Between two phases a star winding has twice the resistance that it has to its neutral."""
    return f"{point.winding} {len(point.phase)} {point.rest}"


def _sessions(series: np.ndarray, at: np.ndarray) -> np.ndarray:
    order = np.lexsort((at, series))
    starts = np.ones(len(order), dtype=bool)
    starts[1:] = (np.diff(series[order]) != 0) | (np.diff(at[order]) > _SESSION_GAP)
    session = np.empty(len(order), dtype=np.int64)
    session[order] = np.cumsum(starts)
    return session
