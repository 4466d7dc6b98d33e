"""Gas samples as histories that can be compared: no copies, and monitors apart and thinned."""

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import monitor
from pipeline.methods.standards.gas.gases import FAULT_GASES, GASES, Gases
from pipeline.methods.standards.grading.readings import group_max, group_numbers
from pipeline.methods.verdict.fleet import Fleet, groups, instants, previous

PPM = [f"{gas}_ppm" for gas in GASES]
# A source that has been silent this long, while another gave full samples, no longer counts.
_OVERTAKEN_DAYS = 365
_MEMORY_DAYS = 6 * 365
_MONITOR_STEP_DAYS = 3
# Oil in service holds hundreds of ppm of carbon oxides. Less than this was typed in percent.
_LEAST_TOTAL_PPM = 5
_FEWEST_FAULT_GASES = 3


def gas_samples(fleet: Fleet) -> pd.DataFrame:
    """Each sample's steady levels, its nameplate, and `source`: a monitor, or the laboratories."""
    rows = fleet.rows(
        "chromatography", "fluid", "commissioned_on", "has_tap_changer", "tap_changer_type"
    )
    oil = groups(rows, ["transformer", "compartment"])
    origin = group_numbers(oil, rows["laboratory"].array)
    at = instants(rows)
    age_days = (group_max(at, origin) - at) / np.timedelta64(1, "D")
    # Smoothing years of hourly readings would be slow, and tells no more.
    is_kept = (age_days <= monitor.MEMORY_DAYS) | _is_last(origin, age_days // _MONITOR_STEP_DAYS)
    is_kept &= age_days <= _MEMORY_DAYS
    rows, oil, origin, age_days = (one[is_kept] for one in (rows, oil, origin, age_days))

    levels = monitor.steady_levels(rows, oil)
    is_monitor = group_max(levels.is_monitor, origin)
    is_void = np.nansum(list(levels.ppm.values()), axis=0) < _LEAST_TOTAL_PPM
    fault_gases = sum(~np.isnan(levels.ppm[gas]) for gas in FAULT_GASES)
    rows = rows.drop(columns=["o2_ppm", "n2_ppm", "laboratory", "below_detection", "record_id"])
    rows = rows.assign(
        **{f"{gas}_ppm": levels.ppm[gas] for gas in GASES},
        source=group_numbers(oil, np.where(is_monitor, origin, -1)),
        row=rows.index,
        is_monitor=is_monitor,
        is_void=is_void,
        is_full=(fault_gases >= _FEWEST_FAULT_GASES) & ~(is_void & ~np.isnan(levels.ppm["co2"])),
    )
    # A monitor keeps one reading a step, and the steps widen with age.
    return rows[~is_monitor | _is_last(origin, np.floor(np.log1p(age_days) / np.log(1.5)))]


def _is_last(origin: np.ndarray, step: np.ndarray) -> np.ndarray:
    place = np.arange(len(origin))
    return place == group_max(place, group_numbers(origin, step))


def independent(samples: pd.DataFrame, is_unusual: np.ndarray) -> np.ndarray:
    """Which samples of one compartment can confirm or clear those of their source before them.

    A copy can do neither, nor can an empty sample after an unusual one.
    """
    source, is_full, is_void = (
        samples[name].to_numpy() for name in ("source", "is_full", "is_void")
    )
    original = previous(groups(samples, ["source", *PPM]))
    is_copy = is_full & (original >= 0) & (is_unusual | (original == previous(source)))
    was_unusual = pd.Series(np.where(is_void, np.nan, is_unusual)).groupby(source).ffill() > 0

    day = samples["day"].to_numpy("datetime64[D]").astype(np.int64)
    last_full = group_max(np.where(is_full, day, day.min()), samples["transformer"].to_numpy())
    is_overtaken = last_full - group_max(day, source) > _OVERTAKEN_DAYS
    return ~(is_copy | (is_void & was_unusual.to_numpy()) | is_overtaken)


def ppm_of(samples: pd.DataFrame) -> Gases:
    return {gas: samples[f"{gas}_ppm"].to_numpy(float) for gas in GASES}
