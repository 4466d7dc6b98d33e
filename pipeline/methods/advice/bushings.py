"""Each bushing's power factor and capacitance, against its nameplate and its own past."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.methods.advice.fleet import Fleet, Observation, Row, Standing, histories, split
from pipeline.methods.advice.wording import say, sentences
from pipeline.methods.condition.points import parse_point
from pipeline.methods.vocabulary import Mode, Technique

_POWER_FACTOR, _CAPACITANCE = "bushing_power_factor", "bushing_capacitance"
_MARGINAL, _BAD, _GRAVE = 1, 2, 3
# Ours. A sound bushing's power factor, %: the most with no nameplate, and the least to count from.
_MOST_WHEN_NEW_PCT, _LEAST_BASE_PCT = 0.5, 0.3
_BUSHING = ["transformer_id", "bushing"]


def bushing_observations(fleet: Fleet) -> Iterator[Observation]:
    readings = _readings(fleet)
    for history in histories(readings, _BUSHING, readings["level"] >= _MARGINAL):
        if found := _observe(split(history, "test")):
            yield found


def _readings(fleet: Fleet) -> pd.DataFrame:
    """A day's last reading of each C1 test, with the `base` it is held against, and its `level`."""
    rows = fleet.rows("electrical_tests")
    rows = rows[rows["test"].isin([_POWER_FACTOR, _CAPACITANCE]) & (rows["value"] > 0)]
    names = rows["point"].fillna("")
    points = {name: parse_point(name) for name in names.unique()}
    bushings = {name: f"{p.winding}{p.phases} {p.rest}" for name, p in points.items()}
    rows = rows.assign(point=names, bushing=names.map(bushings).astype("str"))
    rows = rows[~rows["bushing"].str.contains(r"\bC2\b")]
    rows = rows.drop_duplicates([*_BUSHING, "test", "day"], keep="last")
    # Work on the bushings, or a new date of installation, starts a new past.
    rows = fleet.since_work(rows, _BUSHING, Mode.BUSHING)
    installed_on = rows.groupby(_BUSHING)["bushing_installed_on"].transform("max")
    rows = rows[~(rows["day"] < installed_on) | rows["bushing_installed_on"].eq(installed_on)]

    limits, value = fleet.rules.limits, rows["value"]
    nameplate = rows["reference_value"].where(rows["reference_value"] > 0)
    first = rows.groupby([*_BUSHING, "test"])["value"].transform("first")
    loss_base = np.fmin(nameplate.fillna(_MOST_WHEN_NEW_PCT), first).clip(lower=_LEAST_BASE_PCT)
    # A first capacitance far from the nameplate is itself in doubt.
    first = first.mask(_change_pct(first, nameplate) >= limits.bushing_capacitance_pct[1])
    is_further = _change_pct(value, first) > _change_pct(value, nameplate).fillna(-1)
    capacitance_base = first.where(is_further, nameplate)
    is_loss = rows["test"] == _POWER_FACTOR
    level = np.where(
        is_loss,
        np.digitize((value / loss_base).round(9), limits.bushing_power_factor),
        np.digitize(_change_pct(value, capacitance_base), limits.bushing_capacitance_pct),
    )
    return rows.assign(base=loss_base.where(is_loss, capacitance_base), level=level)


def _change_pct(value: pd.Series, base: pd.Series) -> pd.Series:
    return (100 * (value / base - 1).abs()).round(9)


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
