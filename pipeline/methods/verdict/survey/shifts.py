"""A laboratory's shift: a step in one quantity that most of its transformers take together."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.gases import FAULT_GASES, is_below_detection
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.modes.gas_samples import laboratory_samples
from pipeline.methods.verdict.peers import Shift
from pipeline.methods.verdict.records import believed
from pipeline.methods.verdict.settings import Thresholds
from pipeline.methods.verdict.survey.steps import Changes, Step, likeliest_step
from pipeline.methods.verdict.work import TREATMENT

# The least values that are not mostly rounding. Water is left out, since it moves with the season.
_LEAST_IN_OIL = {
    "breakdown_kv": 10,
    "acidity_mg_koh_g": 0.02,
    "interfacial_tension_mn_m": 10,
    "furfural_ppm": 0.05,
}
_LONGEST_GAP_DAYS = 3 * 366
_MOST_STEPS = 20
_EVER = -(10**6)


def find_shifts(fleet: Fleet) -> pd.DataFrame:
    """Return the rows of `mart.laboratory_shift`. None is yet allowed for."""
    oil = believed(fleet.rows("oil_tests", "commissioned_on"))
    least_gas = {f"{gas}_ppm": rule.least_ppm for gas, rule in fleet.rules.gases.items()}
    found = []
    for dataset, samples, least in (
        ("chromatography", _without_faults(laboratory_samples(fleet), fleet), least_gas),
        ("oil_tests", oil[oil["compartment"].eq("main") & ~oil["is_undated"]], _LEAST_IN_OIL),
    ):
        if samples["transformer"].nunique() < fleet.rules.limits.shift_transformers:
            continue
        rows = _settled(samples.drop_duplicates(["transformer", *least]), fleet)
        for quantity, floor in least.items():
            values = rows[quantity].where(
                ~is_below_detection(rows, quantity) & (rows[quantity] > 0)
            )
            found += [
                Shift(dataset, name, quantity, _date(step.day), np.exp(step.log_ratio), step.series)
                for name, step in _steps(rows, values.to_numpy(float), floor, fleet.rules.limits)
            ]
    types = ("str", "str", "str", "datetime64[us]", "float64", "int64", "bool")
    steps = pd.DataFrame(found, columns=Shift._fields).astype(
        dict(zip(Shift._fields, types, strict=True))
    )
    # Once a neighbouring step is taken out, more of a day's step can show.
    days = steps.groupby(["dataset", "laboratory", "quantity", "since"], as_index=False, sort=False)
    return days.agg({"factor": "prod", "transformers": "max", "is_allowed_for": "any"})


def _date(number: int) -> date:
    return np.datetime64(number, "D").item()


def _without_faults(samples: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    """Leave out each serious rise of a fault gas, lest several faults pass for a shift."""
    levels = samples[[f"{gas}_ppm" for gas in FAULT_GASES]]
    rises = levels - levels.groupby(samples["transformer"]).cummin()
    return samples[~(rises >= [fleet.rules.gases[gas].serious for gas in FAULT_GASES]).any(axis=1)]


def _settled(rows: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    """Leave out new and newly treated oil, which gains gas by itself. Number each body of oil."""
    limits, transformer = fleet.rules.limits, rows["transformer"].to_numpy()
    day = rows["day"].to_numpy("datetime64[D]")
    is_new = (rows["day"] - rows["commissioned_on"]).dt.days < 365 * limits.stray_gassing_years
    is_new, is_first = is_new.to_numpy(copy=True), np.diff(transformer, prepend=-1) != 0
    for own in fleet.rows("work_orders")["transformer"].unique().tolist():
        start, end = np.searchsorted(transformer, [own, own + 1])
        for work in fleet.work.named(own, TREATMENT):
            days = (day[start:end] - np.datetime64(work.day)).astype(int)
            is_new[start:end] |= (days >= 0) & (days <= limits.rise_days)
            is_first[start:end] |= np.diff((days >= 0).astype(int), prepend=0) > 0
    return rows.assign(oil=is_first.cumsum(), laboratory=rows["laboratory"].fillna(""))[~is_new]


def _steps(
    rows: pd.DataFrame, values: np.ndarray, floor: float, limits: Thresholds
) -> Iterator[tuple[str, Step]]:
    """Yield each step with its laboratory, the clearest first, taking each out before the next."""
    known = np.flatnonzero(~np.isnan(values))
    codes, names = pd.factorize(rows["laboratory"])
    laboratory, logs = codes[known], np.log(values[known])
    oil, transformer = (rows[name].to_numpy()[known] for name in ("oil", "transformer"))
    day = rows["day"].to_numpy("datetime64[D]").astype(int)[known]
    gap_days = np.diff(day)
    is_pair = (np.diff(oil) == 0) & (gap_days > 0) & (gap_days <= _LONGEST_GAP_DAYS)
    later = 1 + np.flatnonzero(is_pair & (np.minimum(logs[1:], logs[:-1]) >= np.log(floor)))
    # A laboratory that takes over from another shows its shift whenever that began.
    start = np.where(laboratory[later - 1] == laboratory[later], day[later - 1], _EVER)
    busy = np.flatnonzero(np.bincount(laboratory[later]) >= limits.shift_transformers)
    for _ in range(_MOST_STEPS):
        changes = Changes(transformer[later], start, day[later], logs[later] - logs[later - 1])
        steps = [
            (code, likeliest_step(Changes(*(one[laboratory[later] == code] for one in changes))))
            for code in busy
        ]
        if not (clear := [(code, step) for code, step in steps if _is_clear(step, limits)]):
            return
        code, step = max(clear, key=lambda one: (one[1].series, one[1].day, one[1].log_ratio))
        logs[(laboratory == code) & (day >= step.day)] -= step.log_ratio
        yield names[code], step


def _is_clear(step: Step, limits: Thresholds) -> bool:
    return (
        step.series >= limits.shift_transformers
        and abs(step.log_ratio) >= np.log(limits.shift_factor[0])
        and step.share >= limits.shift_share
        and step.standard_errors >= limits.shift_errors
    )


def allowed_for(shifts: pd.DataFrame, dismissed: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    """Mark the shifts net of which gas is judged. The oil's tests are judged by their levels."""
    limits = fleet.rules.limits
    is_dismissed = [
        any(
            (one.laboratory, one.quantity) == (shift.laboratory, shift.quantity)
            and abs(one.since - shift.since).days <= limits.same_shift_days
            for one in dismissed.itertuples()
        )
        for shift in shifts.itertuples()
    ]
    is_allowed = shifts["dataset"].eq("chromatography") & shifts["quantity"].ne("c2h2_ppm")
    is_allowed &= shifts["factor"] <= limits.shift_factor[1]
    is_allowed &= (pd.Timestamp(fleet.as_of) - shifts["since"]).dt.days <= limits.shift_days
    return shifts.assign(is_allowed_for=is_allowed & ~np.array(is_dismissed, dtype=bool))
