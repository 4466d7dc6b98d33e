"""The whole diagnosis of each gas sample, from that sample and the ones before it."""

import numpy as np
import pandas as pd

from pipeline.methods.gas import ieee, monitor, schedule, trend
from pipeline.methods.gas.fault import identify
from pipeline.methods.gas.gases import (
    FAULT_GASES,
    FAULTS,
    GASES,
    NAMES,
    is_below_detection,
    total_combustible,
)
from pipeline.methods.gas.status import GasCheck
from pipeline.methods.gas.timeline import Timeline, seconds
from pipeline.methods.vocabulary import Action

# No sample older than this bears on a diagnosis.
MEMORY_DAYS = trend.MEMORY_DAYS + trend.THINNING_DAYS + monitor.MEMORY_DAYS

_LABELS = ("duval_triangle", "duval_pentagon", "iec_ratio", "rogers", "fault")
_TEXT = (*_LABELS, "rising_gases", "action", "action_pt", "reason")


def diagnose(samples: pd.DataFrame, acetylene_noise_ppm: float) -> pd.DataFrame:
    """A row of results for each sample, on the same index.

    `samples` has chromatography's columns, and `day`, `age_years`, `fluid` and `treated_at` (the
    last oil treatment before it). A sample with no id or no time has no history.
    """
    oil = samples.groupby(["transformer_id", "compartment", "treated_at"], dropna=False).ngroup()
    alone = (samples["transformer_id"].isna() | samples["sampled_at"].isna()).to_numpy()
    series = np.where(alone, len(samples) + np.arange(len(samples)), oil)
    samples = samples.assign(sampled_at=samples["sampled_at"].fillna(pd.Timestamp(0, tz="UTC")))
    order = np.lexsort((seconds(samples["sampled_at"]), series))
    results = _diagnose_in_order(samples.iloc[order], series[order], acetylene_noise_ppm)
    return results.iloc[np.argsort(order)].set_axis(samples.index)


def _diagnose_in_order(samples: pd.DataFrame, series: np.ndarray, noise_ppm: float) -> pd.DataFrame:
    steady = monitor.steady_levels(samples, series)
    total = total_combustible(steady.ppm)
    is_main = (samples["compartment"] != "tap_changer").to_numpy()
    is_mineral = (samples["fluid"].fillna("mineral") == "mineral").to_numpy()
    # A tap changer arcs by design: none of these methods holds for its oil.
    levels = {gas: np.where(is_main, level, np.nan) for gas, level in steady.ppm.items()}
    timeline = Timeline.of(series, seconds(samples["sampled_at"]))
    checks = _check_gases(samples, timeline, steady._replace(ppm=levels), noise_ppm)

    status = np.max([check.status for check in checks.values()], axis=0) * is_mineral
    # Acetylene means a discharge in any fluid; the other gases' limits are mineral oil's alone.
    rising = {gas: checks[gas].rising & (is_mineral | (gas == "c2h2")) for gas in GASES}
    # A gas that creeps up at a level of no concern is watched, but is too little to name a fault.
    abnormal = np.any([checks[gas].high for gas in FAULT_GASES], axis=0)
    methods = identify(levels, abnormal)
    fault = pd.Series(methods["fault"])
    gassing = np.any([rising[gas] for gas in FAULT_GASES], axis=0)
    # With no earlier sample, nothing shows that a grave fault has stopped.
    is_first = np.isnan(checks["c2h2"].trend.change)
    active = (abnormal & rising["c2h2"]) | (
        fault.isin(("D1", "D2", "T3")).to_numpy() & (status == 3) & (gassing | is_first)
    )

    total_rate = _total_rate(checks)
    days, action = schedule.follow_up(total, total_rate, status == 3, abnormal, active)
    scheduled = ((status > 0) & ~np.isnan(total)) | active
    action[~scheduled] = None
    results = pd.DataFrame(
        {
            **{name: methods.pop(name) for name in _LABELS},
            "active_fault": active,
            "ieee_status": pd.Series(status, dtype="Int64").mask(status == 0),
            "rising_gases": _listed(rising),
            "next_sample_due": samples["day"].to_numpy("datetime64[us]")
            + np.where(scheduled, days.astype("timedelta64[D]"), np.timedelta64("NaT", "D")),
            "action": action,
            "action_pt": [*map(Action.portuguese().get, action)],
            "reason": _reasons(checks, fault, status, is_main, is_mineral),
            "smoothed": steady.is_monitor,
            "tdcg_ppm": np.round(total, 9),
            "tdcg_rate_ppm_day": total_rate,
            **{f"{gas}_rate_ppm_year": check.trend.rate for gas, check in checks.items()},
            **{
                f"{gas}_{name}_ppm": np.where(status > 0, getattr(check.limits, name), np.nan)
                for name in ("p90", "p95")
                for gas, check in checks.items()
            },
            **methods,
        }
    )
    return results.astype(dict.fromkeys(_TEXT, "str"))


def _check_gases(
    samples: pd.DataFrame,
    timeline: Timeline,
    levels: monitor.Levels,
    acetylene_noise_ppm: float,
) -> dict[str, GasCheck]:
    o2_n2 = (samples["o2_ppm"] / samples["n2_ppm"]).to_numpy(float)
    age_years = samples["age_years"].to_numpy(float)
    checks = {}
    for gas, level in levels.ppm.items():
        column = f"{gas}_ppm"
        limit = np.where(is_below_detection(samples, column), samples[column], np.nan)
        history = trend.trend_of(timeline, level, np.fmax(level, limit), levels.is_monitor)
        limits = ieee.limits(gas, o2_n2, age_years, history.span_days)
        noise_ppm = np.maximum(levels.scatter_ppm[gas], acetylene_noise_ppm if gas == "c2h2" else 0)
        checks[gas] = GasCheck(gas, level, history, limits, levels.is_monitor, noise_ppm)
    return checks


def _total_rate(checks: dict[str, GasCheck]) -> np.ndarray:
    """ppm a day, gas by gas, so that a gas measured for the first time is no rise."""
    rates = {
        gas: check.trend.change / np.maximum(check.trend.change_days, 1)
        for gas, check in checks.items()
    }
    return np.round(total_combustible(rates), 6)


def _listed(flags: dict[str, np.ndarray]) -> list[str | None]:
    rows = np.column_stack(list(flags.values())).tolist()
    return [
        " ".join(name for name, flag in zip(flags, row, strict=True) if flag) or None
        for row in rows
    ]


def _reasons(
    checks: dict[str, GasCheck],
    fault: pd.Series,
    status: np.ndarray,
    is_main: np.ndarray,
    is_mineral: np.ndarray,
) -> list[str]:
    reasons = []
    statuses = np.column_stack([check.status for check in checks.values()]).tolist()
    for row, (label, by_gas) in enumerate(zip(fault.tolist(), statuses, strict=True)):
        gases = list(zip(checks, by_gas, strict=True))
        if not is_main[row]:
            reasons.append("Not diagnosed: a tap changer's oil holds the gases of normal arcing.")
            continue
        if not any(by_gas):
            reasons.append("Not diagnosed: no gas was measured.")
            continue
        parts = [f"{label}: {FAULTS[label]}."] if label in FAULTS else []
        if is_mineral[row]:
            findings = [checks[gas].describe(row) for gas, own in gases if own > 1]
            parts.append(f"Status {status[row]}: {'; '.join(findings) or 'no gas over a limit'}.")
        else:
            parts.append("No IEEE status: the limits and the zones are for mineral oil.")
            if checks["c2h2"].rising[row]:
                parts.append(f"Even so, {checks['c2h2'].describe(row)}.")
        if blank := [NAMES[gas] for gas, own in gases if not own and gas in FAULT_GASES]:
            parts.append(f"Not measured: {', '.join(blank)}.")
        reasons.append(" ".join(parts))
    return reasons
