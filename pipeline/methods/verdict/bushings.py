"""Each bushing's power factor and capacitance, against its nameplate and its own past."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.methods.standards.grading.points import parse_point
from pipeline.methods.standards.grading.readings import group_numbers
from pipeline.methods.verdict.fleet import (
    Fleet,
    Observation,
    Row,
    Standing,
    groups,
    histories,
    split,
)
from pipeline.words import say, sentences
from pipeline.words.codes import Mode, Technique

_POWER_FACTOR, _CAPACITANCE = "bushing_power_factor", "bushing_capacitance"
_MARGINAL, _BAD, _GRAVE = 1, 2, 3
# Ours. A sound bushing's power factor, %: the most with no nameplate, and the least to count from.
_MOST_WHEN_NEW_PCT, _LEAST_BASE_PCT = 0.5, 0.3
_BUSHING = ["transformer", "bushing"]


def bushing_observations(fleet: Fleet) -> Iterator[Observation]:
    rows = fleet.rows("electrical_tests")
    is_reading = rows["test"].isin([_POWER_FACTOR, _CAPACITANCE]) & (rows["value"] > 0)
    if not is_reading.any():
        return
    readings = _with_levels(_since_installed(rows[is_reading], fleet), fleet)
    for history in histories(readings, _BUSHING, readings["level"] >= _MARGINAL):
        if found := _observe(split(history, "test")):
            yield found


def _since_installed(rows: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    """A day's last reading of each test of C1, for each `bushing` that is there now."""
    codes, names = pd.factorize(rows["point"].fillna(""))
    points = [parse_point(name) for name in names]
    bushing = group_numbers(np.array([f"{p.winding}{p.phases} {p.rest}" for p in points]))[codes]
    is_c2 = np.array(["C2" in point.rest.split() for point in points])[codes]
    rows = rows.assign(point=names.take(codes), bushing=bushing)[~is_c2]
    rows = rows.drop_duplicates([*_BUSHING, "test", "day"], keep="last")
    # Work on the bushings, or a new date of installation, starts a new past.
    rows = fleet.since_work(rows, _BUSHING, Mode.BUSHING)
    installed_on = rows["bushing_installed_on"].groupby(groups(rows, _BUSHING)).transform("max")
    return rows[~(rows["day"] < installed_on) | rows["bushing_installed_on"].eq(installed_on)]


def _with_levels(rows: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    """Adds the `base` that each reading is held against, and its `level` from 0 to _GRAVE."""
    limits, value = fleet.rules.limits, rows["value"].to_numpy()
    nameplate = np.where(rows["reference_value"] > 0, rows["reference_value"], np.nan)
    first = rows["value"].groupby(groups(rows, [*_BUSHING, "test"])).transform("first").to_numpy()
    loss_base = np.minimum(np.nan_to_num(nameplate, nan=_MOST_WHEN_NEW_PCT), first)
    loss_base = np.maximum(loss_base, _LEAST_BASE_PCT)
    # A first capacitance far from the nameplate is itself in doubt.
    first = np.where(
        _change_pct(first, nameplate) >= limits.bushing_capacitance_pct[1], nameplate, first
    )
    is_nameplate_further = _change_pct(value, nameplate) >= _change_pct(value, first)
    capacitance_base = np.where(is_nameplate_further, nameplate, first)
    is_loss = rows["test"] == _POWER_FACTOR
    level = np.where(
        is_loss,
        np.digitize((value / loss_base).round(9), limits.bushing_power_factor),
        np.digitize(_change_pct(value, capacitance_base), limits.bushing_capacitance_pct),
    )
    return rows.assign(base=np.where(is_loss, loss_base, capacitance_base), level=level)


def _change_pct(value: np.ndarray, base: np.ndarray) -> np.ndarray:
    return (100 * abs(value / base - 1)).round(9)


def _observe(runs: list[list[Row]]) -> Observation | None:
    """`runs` holds one bushing's readings of each test."""
    standings = [Standing.of([reading.level >= _BAD for reading in run]) for run in runs]
    newest = [run[-1] for run in runs]
    worst = max(reading.level for reading in newest)
    are_both_bad = sum(reading.level >= _BAD for reading in newest) > 1
    is_confirmed = are_both_bad or Standing.CONFIRMED in standings
    quoted = [reading for reading in newest if reading.level >= _MARGINAL]
    if is_confirmed:
        rule = "failing_bushing" if worst == _GRAVE else "bad_bushing"
    elif worst >= _BAD:
        rule = "alarming_result" if worst == _GRAVE else "odd_result"
    elif Standing.DISPUTED in standings:
        rule, quoted = "disputed", [runs[standings.index(Standing.DISPUTED)][-2]]
    elif quoted:
        rule = "marginal"
    else:
        return None
    facts = sentences(
        *(
            say(f"test.{r.test}", point=r.point or "?", value=r.value, base=r.base, day=r.day)
            for r in quoted
        ),
        say("fact.confirmed") if Standing.CONFIRMED in standings else None,
    )
    at = max(reading.at for reading in (newest if rule == "disputed" else quoted))
    return Observation(
        newest[0].transformer_id, rule, Technique.BUSHING_TESTS, at, facts, is_confirmed
    )
