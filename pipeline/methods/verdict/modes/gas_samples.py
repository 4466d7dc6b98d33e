"""Gas samples as histories that can be compared: each monitor apart, smoothed and thinned."""

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import monitor
from pipeline.methods.standards.gas.gases import FAULT_GASES, GASES, Gases, detected
from pipeline.methods.standards.gas.timeline import Timeline, seconds
from pipeline.methods.standards.grading.readings import group_max, group_numbers
from pipeline.methods.verdict.fleet import Fleet, groups, instants
from pipeline.methods.verdict.records import believed

PPM = [f"{gas}_ppm" for gas in GASES]
LABORATORIES = -1
# A monitor keeps one reading a step. Each step back in time is this much wider than the last.
_STEP_GROWTH, _OLD_STEP_DAYS = 1.5, 3
# It also keeps each day on which an unusual gas has grown by this factor.
_BAND = 1.15


def sourced_rows(fleet: Fleet) -> pd.DataFrame:
    """Return the levels of every sample and reading, with the nameplate and these columns.

    `origin` numbers its laboratory or monitor, and `source` is that or else LABORATORIES.
    """
    if "sourced" not in fleet.frames:
        nameplate = ("fluid", "commissioned_on", "has_tap_changer", "tap_changer_type")
        rows = fleet.rows("chromatography", *nameplate, "is_free_breathing")
        origin = groups(rows, ["transformer", "compartment", "laboratory"])
        timeline = Timeline.of(origin, seconds(rows["at"]))
        is_dense = timeline.count_within(monitor.MEMORY_DAYS) >= fleet.rules.limits.monitor_readings
        # A monitor's first readings are a monitor's too.
        dense = np.append(np.sort(timeline.position[is_dense]), np.inf)
        wait_s = dense[np.searchsorted(dense, timeline.position)] - timeline.position
        fleet.frames["sourced"] = rows.assign(
            origin=origin,
            source=np.where(wait_s <= monitor.MEMORY_DAYS * 86_400, origin, LABORATORIES),
            is_dense=is_dense,
            **{f"{gas}_ppm": ppm for gas, ppm in detected(rows).items()},
        )
    return fleet.frames["sourced"]


def laboratory_samples(fleet: Fleet) -> pd.DataFrame:
    """Return the laboratories' samples of the main tanks, without what is in doubt."""
    rows = sourced_rows(fleet)
    is_sample = rows["source"].eq(LABORATORIES) & rows["compartment"].eq("main")
    return believed(rows[is_sample & ~rows["is_undated"]])


def gas_samples(fleet: Fleet, rows: pd.DataFrame) -> pd.DataFrame:
    """Thin the monitors among rows like those of `sourced_rows`.

    `is_full` says that enough of a sample's fault gases are believed for it to be a gas test.
    """
    if (is_dense := rows["is_dense"]).any():
        rows = pd.concat([rows[~is_dense], _thinned(rows[is_dense], fleet)]).sort_index()
    measured = believed(rows)[[f"{gas}_ppm" for gas in FAULT_GASES]].count(axis=1)
    return rows.assign(is_full=measured >= fleet.rules.limits.fewest_gases)


def _thinned(readings: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    """Take the noise out of monitors' readings, and keep fewer of them the older they are."""
    origin, at = readings["origin"].to_numpy(), instants(readings)
    age_days = (group_max(at, origin) - at) / np.timedelta64(1, "D")
    # Smoothing years of hourly readings would be slow, and tells no more.
    is_kept = (age_days <= monitor.MEMORY_DAYS) | _is_last(origin, age_days // _OLD_STEP_DAYS)
    # But a case's first date must not move as its readings grow old.
    is_kept |= group_max(_bands(readings, fleet).max(axis=1).to_numpy() > 0, origin)
    readings, origin, age_days = readings[is_kept], origin[is_kept], age_days[is_kept]
    levels = monitor.steady_levels(believed(readings), origin).ppm
    # A value in doubt is not smoothed, and stays as it was read.
    smoothed = pd.DataFrame(levels, readings.index).add_suffix("_ppm")
    readings = readings.assign(**smoothed.fillna(readings[PPM]))
    step = np.floor(np.log1p(age_days) / np.log(_STEP_GROWTH))
    # A fault that came and went must survive: keep the worst reading of a step's two worst days.
    gases = fleet.rules.gases
    worst = pd.concat([readings[f"{g}_ppm"] / gases[g].serious for g in FAULT_GASES], axis=1)
    peaks = readings[["origin", "day"]].assign(step=step, worst=worst.max(axis=1))
    peaks = peaks[peaks["worst"] >= 1].sort_values("worst", kind="stable")
    peaks = (
        peaks.drop_duplicates(["origin", "day"], keep="last").groupby(["origin", "step"]).tail(2)
    )
    is_turn = _is_last(origin, step) | readings.index.isin(peaks.index)
    return readings[is_turn | readings.index.isin(_onsets(readings, fleet))]


def _bands(readings: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    """Give each gas 0 up to its typical level, and one more for each band over it."""
    times = {
        gas: readings[f"{gas}_ppm"] / max(rule.typical, 1)
        for gas, rule in fleet.rules.gases.items()
    }
    return np.ceil(np.log(pd.DataFrame(times).fillna(0).clip(lower=1)) / np.log(_BAND))


def _onsets(readings: pd.DataFrame, fleet: Fleet) -> pd.Index:
    """Find the days on which a gas first enters a band, each with the day that confirms it."""
    days = readings.drop_duplicates(["origin", "day"], keep="last")
    levels, origin = _bands(days, fleet), days["origin"]
    lately = levels.groupby(origin).rolling(monitor.MEMORY_DAYS, min_periods=1).max().droplevel(0)
    is_new = (levels > lately.groupby(origin).shift(fill_value=0).loc[days.index]).any(axis=1)
    return days.index[is_new | is_new.groupby(origin).shift(fill_value=False)]


def _is_last(origin: np.ndarray, step: np.ndarray) -> np.ndarray:
    place = np.arange(len(origin))
    return place == group_max(place, group_numbers(origin, step))


def shift_scales(samples: pd.DataFrame, fleet: Fleet) -> Gases:
    """Give each of the main tank's samples the product of its laboratory's shifts, by gas."""
    scales = {gas: np.ones(len(samples)) for gas in GASES}
    if not fleet.peers.shifts:
        return scales
    laboratory = samples["laboratory"].fillna("").where(samples["source"] == LABORATORIES)
    transformer, figures = groups(samples, ["transformer"]), groups(samples, ["transformer", *PPM])
    has_acetylene = (samples["c2h2_ppm"] > fleet.rules.gases["c2h2"].typical).to_numpy()
    is_original = samples["day"] == samples["day"].groupby(figures).transform("min")
    for shift in fleet.peers.shifts:
        gas, is_since = shift.quantity.removesuffix("_ppm"), samples["day"] >= str(shift.since)
        # A copy under another name or date is of the same scale as its original.
        is_its = is_original & is_since & laboratory.eq(shift.laboratory)
        is_shifted = group_max(is_its.to_numpy(), figures)
        if shift.factor > 1 and gas in FAULT_GASES:  # They are the evidence for acetylene.
            is_shifted &= ~group_max(has_acetylene & is_since.to_numpy(), transformer)
        scales[gas][is_shifted] *= shift.factor
    return scales


def ppm_of(samples: pd.DataFrame) -> Gases:
    return {gas: samples[f"{gas}_ppm"].to_numpy(float) for gas in GASES}
