"""Gas samples as histories that can be compared: no copies, and monitors apart and thinned."""

import numpy as np
import pandas as pd

from pipeline.methods.advice.fleet import Fleet
from pipeline.methods.gas import monitor
from pipeline.methods.gas.gases import FAULT_GASES, GASES, Gases

SOURCE = ["transformer_id", "source"]
PPM = [f"{gas}_ppm" for gas in GASES]
# A source that has been silent this long, while another gave full samples, no longer counts.
_OVERTAKEN_AFTER = pd.Timedelta(days=365)
_MEMORY_DAYS = 6 * 365
_MONITOR_STEP_DAYS = 3
# Oil in service holds hundreds of ppm of carbon oxides. Less than this was typed in percent.
_LEAST_TOTAL_PPM = 5
_FEWEST_FAULT_GASES = 3


def gas_samples(fleet: Fleet) -> pd.DataFrame:
    """Each sample's steady levels, the nameplate, and `source`: a monitor's name, or ""."""
    rows = fleet.rows(
        "chromatography", "fluid", "commissioned_on", "has_tap_changer", "tap_changer_type"
    )
    rows = rows.assign(laboratory=rows["laboratory"].fillna(""))
    oil, origin = ["transformer_id", "compartment"], ["transformer_id", "compartment", "laboratory"]
    age_days = (rows.groupby(origin)["at"].transform("max") - rows["at"]) / pd.Timedelta(days=1)
    rows = rows.assign(age_days=age_days, step=age_days // _MONITOR_STEP_DAYS)
    # Smoothing years of hourly readings would be slow, and tells no more.
    is_spare = (age_days > monitor.MEMORY_DAYS) & rows.duplicated([*origin, "step"], keep="last")
    rows = rows[~is_spare & (age_days <= _MEMORY_DAYS)]

    levels = monitor.steady_levels(rows, rows.groupby(oil).ngroup().to_numpy())
    rows = rows.assign(
        **dict(zip(PPM, (levels.ppm[gas] for gas in GASES), strict=True)),
        is_monitor=levels.is_monitor,
        # Steps that widen with age.
        step=np.floor(np.log1p(rows["age_days"]) / np.log(1.5)),
    )
    is_monitor = rows.groupby(origin)["is_monitor"].transform("any").astype(bool)
    rows = rows.assign(source=("monitor " + rows["laboratory"]).where(is_monitor, ""))
    rows = rows[~(is_monitor & rows.duplicated([*origin, "step"], keep="last"))]
    is_void = rows[PPM].sum(axis=1) < _LEAST_TOTAL_PPM
    return rows.assign(
        is_void=is_void,
        is_full=(rows[[f"{gas}_ppm" for gas in FAULT_GASES]].count(axis=1) >= _FEWEST_FAULT_GASES)
        & ~(is_void & rows["co2_ppm"].notna()),
    )


def independent(samples: pd.DataFrame, is_unusual: pd.Series) -> pd.DataFrame:
    """The samples of one compartment that can confirm or clear those of their source before them.

    A copy can do neither, nor can an empty sample after an unusual one.
    """
    source = samples.groupby(SOURCE).ngroup()
    figures = samples.groupby([*SOURCE, *PPM], dropna=False).ngroup()
    is_copy = figures.eq(figures.groupby(source).shift()) | (figures.duplicated() & is_unusual)
    was_unusual = is_unusual.astype(float).mask(samples["is_void"]).groupby(source).ffill() > 0
    last_full = samples["day"].where(samples["is_full"]).groupby(samples["transformer_id"])
    silence = last_full.transform("max") - samples["day"].groupby(source).transform("max")
    is_useless = (is_copy & samples["is_full"]) | (samples["is_void"] & was_unusual)
    return samples.assign(is_unusual=is_unusual)[~is_useless & ~(silence > _OVERTAKEN_AFTER)]


def ppm_of(samples: pd.DataFrame) -> Gases:
    return {gas: samples[f"{gas}_ppm"].to_numpy(float) for gas in GASES}
