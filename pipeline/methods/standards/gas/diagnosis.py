"""The whole diagnosis of each gas sample, from that sample and the ones before it."""

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import ieee, monitor, schedule, tap_changer, trend
from pipeline.methods.standards.gas.gases import (
    FAULT_GASES,
    GASES,
    among,
    is_below_detection,
    total_combustible,
)
from pipeline.methods.standards.gas.pattern import read_pattern
from pipeline.methods.standards.gas.reasons import reasons
from pipeline.methods.standards.gas.status import GasCheck
from pipeline.methods.standards.gas.timeline import Timeline, seconds
from pipeline.words import mart_columns

# No sample older than this bears on a diagnosis.
MEMORY_DAYS = trend.MEMORY_DAYS + trend.THINNING_DAYS + monitor.MEMORY_DAYS

_LABELS = ("duval_triangle", "duval_pentagon", "iec_ratio", "rogers", "fault")


def diagnose(samples: pd.DataFrame, acetylene_noise_ppm: float) -> pd.DataFrame:
    """A row of results for each sample, on the same index: the columns of `mart.gas_diagnosis`.

    `samples` has chromatography's columns, and `day`, `age_years`, `fluid` and `treated_at` (the
    main tank's last oil treatment before it). It may have `has_tap_changer` and
    `tap_changer_type`. A sample with no id or no time has no history.
    """
    samples = samples.assign(
        series=_series(samples),
        sampled_at=samples["sampled_at"].fillna(pd.Timestamp(0, tz="UTC")),
        fluid=samples["fluid"].astype("str").fillna("mineral"),
        **{name: samples.get(name) for name in ("has_tap_changer", "tap_changer_type")},
    )
    order = np.lexsort((seconds(samples["sampled_at"]), samples["series"]))
    results = _diagnose_in_order(samples.iloc[order].reset_index(drop=True), acetylene_noise_ppm)
    text = dict.fromkeys(results.select_dtypes(exclude=["number", "bool", "datetime"]), "str")
    return results.astype(text).iloc[np.argsort(order)].set_axis(samples.index)


def _series(samples: pd.DataFrame) -> np.ndarray:
    """Numbers the runs of samples that can be compared: one body of oil, left untreated."""
    oil = samples[["transformer_id", "compartment"]].assign(
        treated_at=samples["treated_at"].where(samples["compartment"] != "tap_changer"),
        is_predecessor=samples["age_years"] < 0,
    )
    alone = (samples["transformer_id"].isna() | samples["sampled_at"].isna()).to_numpy()
    numbers = oil.groupby(list(oil), dropna=False).ngroup()
    return np.where(alone, len(samples) + np.arange(len(samples)), numbers)


def _diagnose_in_order(samples: pd.DataFrame, noise_ppm: float) -> pd.DataFrame:
    steady = monitor.steady_levels(samples, samples["series"].to_numpy())
    is_switch = (samples["compartment"] == "tap_changer").to_numpy()
    fluid = samples["fluid"].to_numpy(object)
    # A tap changer arcs by design: none of the main tank's methods holds for its oil.
    in_tank = {gas: np.where(is_switch, np.nan, level) for gas, level in steady.ppm.items()}
    checks = _check_gases(samples, steady._replace(ppm=in_tank), noise_ppm)

    results = _main_tank(samples, checks, steady).assign(
        tap_changer_leak=tap_changer.leaks(samples, steady.ppm, checks["c2h2"].high),
        duval_triangle_2=None,
        tap_changer_fault=None,
        tap_changer_worsening=False,
    )
    results["reason"] = reasons(results, checks, fluid)
    if is_switch.any():
        in_switch = {gas: level[is_switch] for gas, level in steady.ppm.items()}
        for name, column in tap_changer.judge(samples[is_switch], in_switch).items():
            results.loc[is_switch, name] = column
    # No page shows this reason, so the longest table is spared its message.
    return results.assign(**mart_columns(reason=results["reason"], with_message=False))


def _main_tank(
    samples: pd.DataFrame, checks: dict[str, GasCheck], steady: monitor.Levels
) -> pd.DataFrame:
    fluid = samples["fluid"].to_numpy(object)
    levels = {gas: check.level for gas, check in checks.items()}
    high = {gas: check.high for gas, check in checks.items()}
    has_limits = among(fluid, ieee.FLUIDS)
    status = np.max([check.status for check in checks.values()], axis=0) * has_limits
    # Acetylene means a discharge even in a fluid whose limits are unknown.
    rising = {gas: checks[gas].rising & (has_limits | (gas == "c2h2")) for gas in GASES}
    abnormal = np.any([high[gas] for gas in FAULT_GASES], axis=0)
    methods = read_pattern(levels, fluid, {gas: check.limits.p90 for gas, check in checks.items()})
    gassing = np.any([rising[gas] for gas in FAULT_GASES], axis=0)
    # With no earlier sample, nothing shows that a grave fault has stopped.
    is_first = np.isnan(checks["c2h2"].trend.change)
    active = (abnormal & rising["c2h2"]) | (
        among(methods["fault"], ("D1", "D2", "T3")) & (status == 3) & (gassing | is_first)
    )

    total, total_rate = total_combustible(steady.ppm), _total_rate(checks)
    days, action = schedule.follow_up(total, total_rate, status == 3, abnormal, active)
    # Dias's table is for mineral oil: a sound ester can hold more gas than it allows.
    is_mineral = fluid == "mineral"
    scheduled = ((status > 0) & ~np.isnan(total) & (is_mineral | (status == 3))) | active
    action[~scheduled] = None
    return pd.DataFrame(
        {
            **{name: methods[name] for name in _LABELS},
            "active_fault": active,
            "ieee_status": pd.Series(status, dtype="Int64").mask(status == 0),
            "rising_gases": _listed(rising),
            "next_sample_due": samples["day"].to_numpy("datetime64[us]")
            + np.where(scheduled, days.astype("timedelta64[D]"), np.timedelta64("NaT", "D")),
            **mart_columns(action=action),
            "reason": None,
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
            "high_gases": _listed({gas: high[gas] & has_limits for gas in GASES}),
        }
    )


def _check_gases(
    samples: pd.DataFrame, levels: monitor.Levels, acetylene_noise_ppm: float
) -> dict[str, GasCheck]:
    timeline = Timeline.of(samples["series"].to_numpy(), seconds(samples["sampled_at"]))
    fluid = samples["fluid"].to_numpy(object)
    o2_n2 = (samples["o2_ppm"] / samples["n2_ppm"]).to_numpy(float)
    age_years = samples["age_years"].to_numpy(float)
    checks = {}
    for gas, level in levels.ppm.items():
        column = f"{gas}_ppm"
        limit = np.where(is_below_detection(samples, column), samples[column], np.nan)
        history = trend.trend_of(timeline, level, np.fmax(level, limit), levels.is_monitor)
        limits = ieee.limits(gas, fluid, o2_n2, age_years, history.span_days)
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


def _listed(flags: dict[str, np.ndarray]) -> np.ndarray:
    """Each sample's flagged gases, separated by spaces; None if there are none."""
    codes = np.column_stack(list(flags.values())) @ (1 << np.arange(len(flags)))
    lists = [
        " ".join(gas for place, gas in enumerate(flags) if code >> place & 1) or None
        for code in range(1 << len(flags))
    ]
    return np.array(lists, dtype=object)[codes]
