"""A tap changer's own gas, and the signs that its oil leaks into the main tank."""

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.gases import NONE, UNDETERMINED, Gases, among, only_where
from pipeline.methods.standards.gas.ratios import DETECTION_LIMIT_PPM
from pipeline.methods.standards.gas.trend import MEMORY_DAYS
from pipeline.methods.standards.gas.triangles import TRIANGLE_1, TRIANGLE_2
from pipeline.words import Message, say, sentences

_FAULT_OF_ZONE = {
    **dict.fromkeys(("D1", "D2", "X1"), "arcing"),
    **dict.fromkeys(("X3", "DT", "T1"), "overheating"),
    **dict.fromkeys(("T2", "T3"), "coking"),
}
# Under this much of both ethylene and acetylene, the shares mean nothing.
_LEAST_PPM = 10
# Ours. A sound main tank holds this much ethylene, so less is no sign of heat.
_LEAST_HOT_ETHYLENE_PPM = 50
# Ours. Gas builds up with every operation, so heat must also have gained on arcing.
_GAS_GROWTH, _RATIO_GROWTH = 2, 3
# IEC 60599's C2H2/H2 in the main tank; and (ours) how much richer the leak's source must be.
_LEAK_RATIO, _SOURCE_RATIO = 2, 3


def judge(samples: pd.DataFrame, ppm: Gases) -> pd.DataFrame:
    """The `tap_changer_` columns, zones and `reason` of tap changers' samples, on their index.

    `samples` is in order of `series` and `sampled_at`, and has `tap_changer_type`.
    """
    kind = samples["tap_changer_type"].to_numpy(object, na_value=None)
    is_vacuum = kind == "vacuum"
    zone = np.where(is_vacuum, TRIANGLE_1.zones(ppm), TRIANGLE_2.zones(ppm))
    is_measured = ~among(zone, [None])
    zone[is_measured & (np.maximum(ppm["c2h4"], ppm["c2h2"]) < _LEAST_PPM)] = NONE

    now = pd.DataFrame({"c2h4": ppm["c2h4"], "c2h2": ppm["c2h2"]}, samples.index).clip(lower=1)
    now["ratio"] = now["c2h4"] / now["c2h2"]
    growth = now / _lowest_before(now, samples)
    is_hot = ppm["c2h4"] >= _LEAST_HOT_ETHYLENE_PPM
    is_arcing = ppm["c2h2"] >= _LEAST_PPM
    heating = is_hot & (growth["c2h4"] >= _GAS_GROWTH) & (growth["ratio"] >= _RATIO_GROWTH)
    worsening = heating | (is_vacuum & is_arcing & (growth["c2h2"] >= _GAS_GROWTH))

    fault = np.array([_FAULT_OF_ZONE.get(one, NONE) for one in zone], dtype=object)
    shows_heat = among(fault, ("overheating", "coking"))
    # Transition resistors heat the oil by design: only a change from its own pattern tells.
    may_be_design = shows_heat & (kind == "in_tank") & ~worsening
    fault[may_be_design] = np.where(growth["ratio"].isna(), UNDETERMINED, NONE)[may_be_design]
    fault[shows_heat & ~is_hot] = NONE
    fault[is_vacuum & is_arcing & (fault == NONE)] = "arcing"
    fault[~is_measured] = None
    return pd.DataFrame(
        {
            "duval_triangle": only_where(is_vacuum, zone),
            "duval_triangle_2": only_where(~is_vacuum, zone),
            "tap_changer_fault": fault,
            "tap_changer_worsening": worsening,
            "reason": list(map(_reason, kind, zone, fault, worsening)),
        },
        samples.index,
    )


def leaks(samples: pd.DataFrame, ppm: Gases, acetylene_is_high: np.ndarray) -> np.ndarray:
    """Main-tank samples whose acetylene looks like that of the tap changer's oil.

    Hydrogen escapes from the switch's compartment, so a leak brings acetylene without it. Real
    sparking can look the same: the transformer must be known to have a tap changer that arcs.
    """
    hydrogen = np.maximum(ppm["h2"], DETECTION_LIMIT_PPM["h2"])
    suspect = acetylene_is_high & (ppm["c2h2"] > _LEAK_RATIO * hydrogen)
    suspect &= (samples["tap_changer_type"] != "vacuum").to_numpy()
    if not suspect.any():
        return suspect
    at_source = _acetylene_in_tap_changer(samples.assign(c2h2=ppm["c2h2"]))
    is_registered = samples["has_tap_changer"].eq(True).fillna(False).to_numpy(bool)
    is_registered = is_registered | samples["tap_changer_type"].notna().to_numpy()
    return suspect & np.where(
        np.isnan(at_source), is_registered, at_source > _SOURCE_RATIO * ppm["c2h2"]
    )


def _lowest_before(values: pd.DataFrame, samples: pd.DataFrame) -> np.ndarray:
    by_series = values.set_axis(samples["sampled_at"]).groupby(samples["series"].to_numpy())
    return by_series.rolling(f"{MEMORY_DAYS}D", closed="left").min().to_numpy()


def _acetylene_in_tap_changer(samples: pd.DataFrame) -> np.ndarray:
    """For each sample, that of its transformer's newest tap-changer sample by the same day."""
    rows = samples[["transformer_id", "day", "compartment", "c2h2"]].reset_index(drop=True)
    rows = rows.dropna().sort_values("day", kind="stable")
    newest = pd.merge_asof(
        rows.drop(columns="c2h2"),
        rows[rows["compartment"] == "tap_changer"],
        on="day",
        by="transformer_id",
        tolerance=pd.Timedelta(days=MEMORY_DAYS),
    )
    return newest["c2h2"].set_axis(rows.index).reindex(range(len(samples))).to_numpy()


def _reason(kind: str | None, zone: str | None, fault: str | None, worsening: bool) -> Message:
    if fault is None or zone is None:
        return say("diagnosis.tap.unmeasured")
    if zone == NONE:
        return say("diagnosis.tap.too_little")
    name, triangle = say(f"diagnosis.tap_faults.{fault}"), 1 if kind == "vacuum" else 2
    parts = [say("diagnosis.tap.zone", zone=zone, triangle=triangle, fault=name)]
    if worsening:
        parts.append(say("diagnosis.tap.worsened"))
    elif fault == NONE and zone in _FAULT_OF_ZONE:
        parts.append(say("diagnosis.tap.no_heat"))
    elif kind is None and fault != NONE:
        parts.append(say("diagnosis.tap.no_type"))
    return sentences(*parts)
