"""Gas samples as histories that can be compared: no copies, and monitors apart and thinned."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.methods.advice.fleet import Fleet, Row, histories
from pipeline.methods.gas import ieee, monitor
from pipeline.methods.gas.diagnosis import diagnose
from pipeline.methods.gas.gases import FAULT_GASES, GASES
from pipeline.methods.gas.timeline import years_between

PPM = [f"{gas}_ppm" for gas in GASES]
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


def typical_ppm(fleet: Fleet, fluid: str) -> dict[str, float]:
    """The rule table's, or the fluid's own 90th percentile where that is higher."""
    typical = {gas: rule.typical for gas, rule in fleet.rules.gases.items()}
    if fluid == "mineral" or fluid not in ieee.FLUIDS:
        return typical
    unknown, fluids = np.array([np.nan]), np.array([fluid], dtype=object)
    return {
        gas: float(np.fmax(ppm, ieee.limits(gas, fluids, unknown, unknown, unknown).p90[0]))
        for gas, ppm in typical.items()
    }


def independent_histories(samples: pd.DataFrame, is_unusual: pd.Series) -> Iterator[list[Row]]:
    """Each source's samples, where any is unusual.

    A copy neither confirms nor clears, and nor does an empty sample after an unusual one.
    """
    by = ["transformer_id", "source"]
    figures = samples.groupby([*by, *PPM], dropna=False).ngroup()
    repeats_last = figures == figures.groupby([samples[name] for name in by]).shift()
    is_copy = (repeats_last | (figures.duplicated() & is_unusual)) & samples["is_full"]
    kept = samples.assign(is_unusual=is_unusual)[~is_copy]
    last_full = samples[samples["is_full"]].groupby("transformer_id")["day"].max().dt.date.to_dict()
    last_seen = samples.groupby(by)["day"].max().dt.date.to_dict()
    for history in histories(kept, by, kept["is_unusual"]):
        transformer_id, source = history[0].transformer_id, history[0].source
        ended = last_seen[transformer_id, source]
        # A source that fell silent long ago has been overtaken by the others.
        if (last_full.get(transformer_id, ended) - ended).days > 365:
            continue
        believed: list[Row] = []
        for sample in history:
            if not (sample.is_void and believed and believed[-1].is_unusual):
                believed.append(sample)
        yield believed


def diagnosed(samples: list[Row], fleet: Fleet, series: list[int]) -> list[Row]:
    """The gas methods' results for samples of `gas_samples`. Those of one series are a history."""
    if not samples:
        return []
    rows = pd.DataFrame(samples)
    days = pd.to_datetime(rows["day"]).to_numpy("datetime64[D]")
    rows = rows.assign(
        transformer_id=series,
        day=days.astype("datetime64[us]"),
        # The levels are steady already: with a laboratory each, none is smoothed again.
        laboratory=range(len(rows)),
        below_detection=rows["below_detection"].astype("str"),
        has_tap_changer=rows["has_tap_changer"].astype("boolean"),
        tap_changer_type=rows["tap_changer_type"].astype("str"),
        age_years=years_between(rows["commissioned_on"].to_numpy("datetime64[D]"), days).clip(0),
        treated_at=pd.NaT,
    )
    results = diagnose(rows, fleet.validity.acetylene_noise_ppm)
    return list(results.assign(age_years=rows["age_years"]).itertuples(index=False))
