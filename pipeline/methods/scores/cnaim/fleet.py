"""CNAIM's columns of mart.transformer_life, from the datasets."""

from collections.abc import Callable, Iterable
from datetime import date

import numpy as np
import pandas as pd

from pipeline.methods.scores.cnaim import score

_NEVER_KNOWN = "location, inspections, tap changer's condition"
_TAP_CHANGER_LIFE_YEARS = 60


def cnaim_columns(
    as_of: date, datasets: Callable[[str], pd.DataFrame], peak_loads: pd.DataFrame
) -> pd.DataFrame:
    """By transformer_id, for those that have a commissioning date.

    `datasets` gives each dataset as it stood on the date. `peak_loads` has transformer_id and
    max_load_pu, of the last year.
    """
    fleet = datasets("transformers").dropna(subset="commissioned_on").set_index("transformer_id")
    age_years = ((pd.Timestamp(as_of) - fleet["commissioned_on"]).dt.days / 365.25).to_numpy(float)
    peak_load = peak_loads.set_index("transformer_id")["max_load_pu"].reindex(fleet.index)
    duty = np.nan_to_num(score.DUTY_BY_PEAK_LOAD_PU.of(peak_load.to_numpy(float)), nan=1)
    normal_life_years = np.where(fleet["commissioned_on"].dt.year < 1980, 60, 50)

    gas, earlier_gas = _last_two(datasets("chromatography"), score.GASES, fleet)
    oil, _ = _last_two(datasets("oil_tests"), [*score.OIL, "furfural_ppm"], fleet)
    modifiers = [
        score.oil_modifier(oil, is_132_kv=~(fleet["hv_kv"] <= 72.5).to_numpy()),
        score.gas_modifier(gas, earlier_gas),
        score.furfural_modifier(oil["furfural_ppm"]),
    ]
    tank = score.health_score(score.initial_score(age_years, normal_life_years / duty), modifiers)
    tap_changer = score.initial_score(age_years, _TAP_CHANGER_LIFE_YEARS)
    has_tap_changer = fleet["has_tap_changer"].to_numpy(bool, na_value=True)
    health = np.maximum(tank, tap_changer * has_tap_changer)

    took_default = {
        "voltage": ~fleet["hv_kv"].between(30, 145),  # The classes of 33 to 132 kV.
        "load": peak_load.isna(),
        "gas": gas.isna().any(axis=1),
        "gas trend": earlier_gas.isna().any(axis=1),
        **{name.partition("_")[0]: oil[name].isna() for name in oil},
    }
    defaults = pd.Series("", fleet.index, "str")
    for name, is_default in took_default.items():
        defaults += np.where(is_default, f"{name}, ", "")
    return pd.DataFrame(
        {
            "cnaim_health_score": health,
            "cnaim_band": pd.array(score.band(health), dtype="str"),
            "cnaim_failure_probability_1y": score.failure_probability(health),
            "cnaim_defaults": defaults + _NEVER_KNOWN,
        },
        fleet.index,
    )


def _last_two(
    samples: pd.DataFrame, results: Iterable[str], fleet: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The newest and the previous value of each result in the main tank, laid out as `fleet` is.

    CNAIM's tables are for mineral oil, so another fluid's samples are left out.
    """
    place = fleet.index.get_indexer(samples["transformer_id"])
    is_mineral = np.r_[fleet["fluid"].fillna("mineral") == "mineral", False]  # -1 is no place.
    rows = samples.assign(place=place)[is_mineral[place] & (samples["compartment"] == "main")]
    rows = rows.sort_values("sampled_at", kind="stable").set_index("place")[list(results)]
    is_known = rows.notna()
    is_newest = is_known.groupby("place").cumsum() == is_known.groupby("place").transform("sum")
    newest, previous = (
        values.groupby("place").last().reindex(range(len(fleet))).set_axis(fleet.index)
        for values in (rows, rows.mask(is_newest.to_numpy()))
    )
    return newest, previous
