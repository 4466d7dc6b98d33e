"""The loads, ratings and reactances of pandapower's elements, by its documented models."""

import cmath
import math
from typing import Any

from pipeline.sources.networks.model import BASE_MVA, load_columns, three_phase_mva

_SIDES = {"trafo": ("hv", "lv"), "trafo3w": ("hv", "mv", "lv")}
_CLOCK_HOUR_DEG = 30
_INTERMITTENT = ("PV", "WP", "WT")


class _Numbers(dict[str, Any]):
    """A row in which a blank is NaN, so that whatever is worked out from it is blank too."""

    def __init__(self, row: dict[str, Any]) -> None:
        super().__init__({name: value for name, value in row.items() if value is not None})

    def __missing__(self, name: str) -> float:
        return math.nan

    def divisor(self, name: str) -> float:
        return self[name] or math.nan


def component_columns(table: str, saved: dict[str, Any], bus_kv: list[Any]) -> dict[str, Any]:
    """Return an element's figures for network_components. `bus_kv` is at each of its ends."""
    row, kv = _Numbers(saved), next(iter(bus_kv), None) or math.nan
    match table:
        case "bus":
            return {"voltage_kv": row["vn_kv"]}
        case "load" | "asymmetric_load" | "motor" | "ward" | "xward":
            power = _drawn(table, row)
            return load_columns(*(part * row.get("scaling", 1) for part in power))
        case "ext_grid":
            return {"max_mw": row["max_p_mw"]}
        case "gen" | "sgen" | "asymmetric_sgen":
            # As in pandapower, only a slack is a source. Sun and wind are not there on demand.
            is_slack, most = bool(row.get("slack")), row["max_p_mw"]
            if row.get("type") in _INTERMITTENT:
                most = 0
            elif math.isnan(most) and not is_slack:
                most = row["p_mw"] * row.get("scaling", 1)
            return {"is_source": is_slack, "max_mw": most}
        case "line":
            return {
                "reactance_pu": row["x_ohm_per_km"] * row["length_km"] * BASE_MVA / kv**2,
                "limit_mva": three_phase_mva(kv, row["max_i_ka"]) * row.get("df", 1),
            }
        case "dcline":
            return {"limit_mva": row.get("max_p_mw", abs(row["p_mw"]))}
        case "impedance":
            return {"reactance_pu": row["xft_pu"] * BASE_MVA / row.divisor("sn_mva")}
        case "trafo":
            hv, lv = _ratios(table, row, bus_kv)
            return {
                "rated_mva": row["sn_mva"],
                "voltage_kv": row["vn_hv_kv"],
                "limit_mva": row["sn_mva"] * row.get("df", 1),
                "reactance_pu": _reactance(row, "", row.divisor("sn_mva")) * abs(hv * lv),
            }
        case "trafo3w":
            return {"rated_mva": row["sn_hv_mva"], "voltage_kv": row["vn_hv_kv"]}
    return {}


def winding_columns(table: str, saved: dict[str, Any], bus_kv: list[Any]) -> list[dict[str, float]]:
    """Return the figures for network_links at each of an element's ends."""
    windings: list[dict[str, float]] = [{} for _ in bus_kv]
    if table not in _SIDES:
        return windings
    row = _Numbers(saved)
    ratios = _ratios(table, row, bus_kv)
    for winding, side, ratio in zip(windings, _SIDES[table], ratios, strict=True):
        lag = row.get(
            "shift_degree" if (table, side) == ("trafo", "lv") else f"shift_{side}_degree"
        )
        # A vector group's whole hours drive no flow, since no network closes a loop across them.
        shift = math.degrees(cmath.phase(ratio)) - (lag if lag and lag % _CLOCK_HOUR_DEG else 0)
        winding |= {"phase_shift_deg": shift} if shift else {}
    if table == "trafo3w":
        mva = [row.divisor(f"sn_{side}_mva") for side in _SIDES[table]]
        # vk_hv is from hv to mv, vk_mv from mv to lv and vk_lv from lv to hv, on the lesser rating.
        pairs = [
            _reactance(row, f"_{side}", min(mva[at], mva[(at + 1) % 3]))
            for at, side in enumerate(_SIDES[table])
        ]
        for at, winding in enumerate(windings):
            star = sum(pairs) / 2 - pairs[(at + 1) % 3]
            winding |= {"reactance_pu": star * abs(ratios[at]), "limit_mva": mva[at]}
    return windings


def _drawn(table: str, row: _Numbers) -> tuple[float, float]:
    """Return a load's MW and Mvar."""
    if table == "motor":
        mw = row["pn_mech_mw"] * row["loading_percent"] / row.divisor("efficiency_percent")
        return mw, mw * math.sqrt(max(row.divisor("cos_phi") ** -2 - 1, 0))
    parts = {"load": ["_"], "asymmetric_load": ["_a_", "_b_", "_c_"]}.get(table, ["s_", "z_"])
    return sum(row[f"p{part}mw"] for part in parts), sum(row[f"q{part}mvar"] for part in parts)


def _reactance(row: _Numbers, side: str, mva: float) -> float:
    impedance, resistance = row[f"vk{side}_percent"], row.get(f"vkr{side}_percent", 0)
    percent = math.copysign(math.sqrt(max(impedance**2 - resistance**2, 0)), impedance)
    return percent / 100 * BASE_MVA / mva


def _ratios(table: str, row: _Numbers, bus_kv: list[Any]) -> list[complex]:
    """Return each winding's voltage at its tap, over its bus's."""
    steps = row.get("tap_pos", 0) - row.get("tap_neutral", 0)
    change = steps * row.get("tap_step_percent", 0) / 100
    angle = math.radians(row.get("tap_step_degree", 0))
    if row.get("tap_changer_type") == "Ideal" or row.get("tap_phase_shifter"):
        tap = cmath.rect(1, steps * angle or 2 * math.asin(change / 2))
    else:
        tap = 1 + cmath.rect(change, angle)
    return [
        (row.get(f"vn_{side}_kv", kv) / kv if kv else 1) * (tap if row["tap_side"] == side else 1)
        for side, kv in zip(_SIDES[table], bus_kv, strict=True)
    ]
