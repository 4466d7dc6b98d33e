"""Each bushing's power factor and capacitance, against its nameplate, its past and its sisters."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import groupby, pairwise
from math import isnan
from statistics import median
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from pipeline.methods.standards.grading.points import parse_point
from pipeline.methods.verdict.fleet import Fleet, groups, typed_rows
from pipeline.methods.verdict.settings import Thresholds
from pipeline.methods.verdict.visits import Level, Record, Result, level_of, reading_records
from pipeline.words import say
from pipeline.words.codes import Technique

_LOSS, _CAPACITANCE = OWN_TESTS = ("bushing_power_factor", "bushing_capacitance")
_Figures = TypeVar("_Figures", float, pd.Series)


class _Reading(NamedTuple):
    transformer: int
    day: date
    bushing: str
    kind: str
    """Shared by sisters: the three phases of one winding."""
    point: str
    quantity: str
    value: float
    reference_value: float


@dataclass
class _Past:
    """One test's readings of one bushing, one a day, since it was fitted."""

    values: list[float] = field(default_factory=list)
    last_day: date = date.min
    old_nameplate: float | None = None
    """That of the bushing before it, which a test sheet may go on quoting."""

    def nameplate(self, reading: _Reading) -> float | None:
        given = reading.reference_value
        return None if isnan(given) or given == self.old_nameplate else given


def bushing_of(point: str) -> str:
    """Name the bushing at a point, however the point was spelt."""
    parsed = parse_point(point)
    return f"{parsed.winding}{parsed.phases} {parsed.rest}"


def bushing_results(fleet: Fleet) -> Iterator[Result]:
    """Read every test of C1 of the bushings that are there now."""
    limits, rows = fleet.rules.limits, fleet.rows("electrical_tests")
    if not rows["test"].isin(OWN_TESTS).any():
        return
    rows = _of_present_bushings(rows)
    rows = fleet.notable(rows, _may_be_off(rows, limits), "kind")
    records = reading_records(rows, groups(rows, ["transformer", "bushing"]), limits)
    pairs = zip(typed_rows(rows, _Reading), records, strict=True)
    for transformer, history in groupby(pairs, lambda pair: pair[0].transformer):
        pasts: dict[tuple[str, str], _Past] = defaultdict(_Past)
        work_days = [work.day for work in fleet.work.named(transformer, "bushings")]
        for day, own in groupby(history, lambda pair: pair[0].day):
            visit = list(own)
            new = [one for one, record in visit if one.quantity not in record.repeats]
            for one in _renewed(new, pasts, work_days, limits):
                is_stale = (
                    _change_pct(one.value, one.reference_value) >= limits.bushing_capacitance_pct[0]
                )
                stale = one.reference_value if is_stale else None
                pasts[one.bushing, _LOSS] = _Past()
                pasts[one.bushing, _CAPACITANCE] = _Past(old_nameplate=stale)
            for one, record in visit:
                sisters = [other.value for other in _sisters(one, [r for r, _ in visit])]
                yield _result(one, record, pasts[one.bushing, one.quantity], sisters, limits)
            for one in sorted(new, key=lambda one: one.value):
                past = pasts[one.bushing, one.quantity]
                if past.last_day < day and one.value > 0:
                    past.values.append(one.value)
                    past.last_day = day


def _of_present_bushings(rows: pd.DataFrame) -> pd.DataFrame:
    is_read = (rows["value"] > 0) | (rows["test"].eq(_LOSS) & (rows["value"] < 0))
    rows = rows[rows["test"].isin(OWN_TESTS) & is_read].fillna({"point": ""})
    codes, names = pd.factorize(rows["point"])
    points = [parse_point(name) for name in names]
    rows = rows.assign(
        quantity=rows["test"],
        figure=rows["test"],
        reference_value=rows["reference_value"].where(rows["reference_value"] > 0),
        bushing=pd.array([bushing_of(name) for name in names], "str").take(codes),
        kind=pd.array(
            [f"{p.winding} {p.rest}" if len(p.phase) == 1 else "" for p in points], "str"
        ).take(codes),
    )[~np.array(["C2" in point.rest.split() for point in points], dtype=bool)[codes]]
    bushing = groups(rows, ["transformer", "bushing"])
    installed_on = rows["bushing_installed_on"].groupby(bushing).transform("max")
    return rows[~(rows["day"] < installed_on) | rows["bushing_installed_on"].eq(installed_on)]


def _may_be_off(rows: pd.DataFrame, limits: Thresholds) -> pd.Series:
    """Tell the readings that differ enough from anything that they could be held against."""
    value, nameplate, is_loss = rows["value"], rows["reference_value"], rows["test"] == _LOSS
    own, of_sisters = (
        value.groupby(groups(rows, ["transformer", name, "test"])) for name in ("bushing", "kind")
    )
    least, most = limits.bushing_base_pct
    base = np.fmax(np.fmin(of_sisters.transform("min"), nameplate.fillna(most)), least)
    marginal, serious, _ = limits.bushing_capacitance_pct
    is_off = (
        np.fmax(_change_pct(value, own.transform("min")), _change_pct(value, nameplate)) >= marginal
    )
    is_off |= _change_pct(value, of_sisters.transform("min")) >= serious
    step = 1 + np.where(is_loss, *limits.bushing_step_pct) / 100
    steps_up = (value >= own.shift() * step).groupby(own.ngroup()).cumsum()
    may_drift = (steps_up >= limits.climb_steps - 1) & (~is_loss | (value >= least * step**2))
    return (
        (value < 0)
        | may_drift
        | (value >= base * limits.bushing_power_factor[0]).where(is_loss, is_off)
    )


def _sisters(one: _Reading, visit: list[_Reading]) -> list[_Reading]:
    """List the same test of the winding's other phases, if there are two."""
    others = {
        other.bushing: other
        for other in sorted(visit, key=lambda other: -other.value)
        if one.kind and (other.kind, other.quantity) == (one.kind, one.quantity)
    }
    others.pop(one.bushing, None)
    return list(others.values()) if len(others) > 1 else []


def _renewed(
    visit: list[_Reading], pasts: dict[tuple[str, str], _Past], work: list[date], limits: Thresholds
) -> list[_Reading]:
    """List the capacitances that show another bushing: after work, or in all phases alike."""
    noise_pct = limits.bushing_capacitance_pct[0]
    lossy = {
        one.bushing
        for one in visit
        if one.quantity == _LOSS
        and _loss(one, pasts[one.bushing, _LOSS], [], limits)[1] >= Level.SERIOUS
    }
    # Against its first reading or, at its first test, its nameplate.
    shifts = {
        one: 100 * (one.value / base - 1)
        for one in visit
        if one.quantity == _CAPACITANCE
        and (base := [*pasts[one.bushing, _CAPACITANCE].values, one.reference_value][0]) > 0
    }

    def is_new(one: _Reading) -> bool:
        past, shift = pasts[one.bushing, _CAPACITANCE], shifts[one]
        has_stepped = not past.values or _change_pct(one.value, past.values[-1]) >= noise_pct
        if abs(shift) < noise_pct or one.bushing in lossy or not has_stepped:
            return False
        sisters = [shifts[other] for other in _sisters(one, list(shifts))]
        if sisters and all(abs(other - shift) < noise_pct for other in sisters):
            return True
        since_work = [(one.day - day).days for day in work if past.last_day <= day <= one.day]
        if not (past.values and since_work):
            return False
        # Failing layers raise the capacitance, so a rise needs more to pass for a new bushing.
        is_off = _change_pct(one.value, one.reference_value) >= noise_pct
        was_rising = past.values[-1] >= past.values[0] * (1 + noise_pct / 100)
        return shift < 0 or (min(since_work) <= limits.repair_days and not (is_off or was_rising))

    return list({one.bushing: one for one in shifts if is_new(one)}.values())


def _result(
    one: _Reading, record: Record, past: _Past, sisters: list[float], limits: Thresholds
) -> Result:
    is_loss = one.quantity == _LOSS
    base, level = (_loss if is_loss else _capacitance)(one, past, sisters, limits)
    run = [*past.values[1 - limits.climb_steps :], one.value]
    step = 1 + limits.bushing_step_pct[0 if is_loss else 1] / 100
    is_drifting = len(run) == limits.climb_steps and all(b >= a * step for a, b in pairwise(run))
    is_drifting &= one.value >= base * step**2 and one.quantity not in record.repeats
    if is_drifting:
        level = max(level, Level.SERIOUS if level else Level.MARGINAL)
    return Result(
        record,
        "bushing",
        one.quantity,
        Technique.BUSHING_TESTS,
        level,
        partial(
            say,
            f"test.{one.quantity}",
            point=one.point or "?",
            value=one.value,
            base=base,
            day=one.day,
        ),
        one.quantity,
        one.bushing,
        weight=_change_pct(one.value, base),
        remark=partial(say, "test.drift", tests=len(run), first=run[0]) if is_drifting else None,
    )


def _loss(
    one: _Reading, past: _Past, sisters: list[float], limits: Thresholds
) -> tuple[float, Level]:
    """Return the power factor that the bushing had when sound, and the reading's level."""
    least, most = limits.bushing_base_pct
    rated = past.nameplate(one) or min(most, median(sisters) if sisters else most)
    base = max(min(rated, past.values[0] if past.values else one.value), least)
    if one.value < 0:
        # It is the mark of a leakage path, such as tracking, across the insulation.
        return base, Level.SERIOUS
    times = round(one.value / base, 9)
    return base, level_of(sum(times >= limit for limit in limits.bushing_power_factor))


def _capacitance(
    one: _Reading, past: _Past, sisters: list[float], limits: Thresholds
) -> tuple[float, Level]:
    """Return the capacitance that the bushing had when sound, and the reading's level."""
    borders, nameplate = limits.bushing_capacitance_pct, past.nameplate(one)
    bases = past.values[:1]
    if nameplate:
        # A first reading far from the nameplate is itself in doubt.
        bases = [nameplate, *(b for b in bases if _change_pct(b, nameplate) < borders[1])]
    base = max(bases, key=partial(_change_pct, one.value), default=one.value)
    level = level_of(sum(_change_pct(one.value, base) >= border for border in borders))
    do_sisters_agree = sisters and _change_pct(min(sisters), max(sisters)) < borders[0]
    stands_out = do_sisters_agree and one.value >= max(sisters) * (1 + borders[1] / 100)
    if stands_out and not (level or nameplate):
        # It may be of another make than its sisters, so they alone prove nothing.
        return max(sisters), Level.MARGINAL
    return base, level


def _change_pct(value: _Figures, base: _Figures) -> _Figures:
    return round(100 * abs(value / base - 1), 9)
