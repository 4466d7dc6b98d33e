"""The ratio methods of IEC 60599 and of Rogers."""

from typing import NamedTuple

import numpy as np

from pipeline.methods.standards.gas.gases import FAULT_GASES, NONE, UNDETERMINED, Gases

# A zero stands for the detection limit, so that no ratio is zero or infinite.
DETECTION_LIMIT_PPM = {"h2": 2.0, "ch4": 0.1, "c2h2": 0.1, "c2h4": 0.1, "c2h6": 0.1}


class Ratios(NamedTuple):
    c2h2_c2h4: np.ndarray
    ch4_h2: np.ndarray
    c2h4_c2h6: np.ndarray
    no_gas: np.ndarray


def ratios_of(gases: Gases) -> Ratios:
    ppm = {
        gas: np.where(gases[gas] == 0, limit, gases[gas])
        for gas, limit in DETECTION_LIMIT_PPM.items()
    }
    return Ratios(
        np.round(ppm["c2h2"] / ppm["c2h4"], 9),
        np.round(ppm["ch4"] / ppm["h2"], 9),
        np.round(ppm["c2h4"] / ppm["c2h6"], 9),
        np.all([gases[gas] == 0 for gas in FAULT_GASES], axis=0),
    )


def iec_ratio(ratios: Ratios) -> np.ndarray:
    """IEC 60599, Table 1. Where D1 and D2 overlap, the graver D2 is given."""
    arcing, methane, heat, no_gas = ratios
    return _first(
        {
            NONE: no_gas,
            "PD": (methane < 0.1) & (heat < 0.2),
            "D2": _within(arcing, 0.6, 2.5) & _within(methane, 0.1, 1) & (heat > 2),
            "D1": (arcing > 1) & _within(methane, 0.1, 0.5) & (heat > 1),
            "T1": (methane > 1) & (heat < 1),
            "T2": (arcing < 0.1) & (methane > 1) & _within(heat, 1, 4),
            "T3": (arcing < 0.2) & (methane > 1) & (heat > 4),
        }
    )


def rogers(ratios: Ratios) -> np.ndarray:
    """Rogers' three ratios, as IEEE C57.104 gives them."""
    arcing, methane, heat, no_gas = ratios
    no_arc, even = arcing < 0.1, _within(methane, 0.1, 1)
    return _first(
        {
            NONE: no_gas,
            "normal": no_arc & even & (heat < 1),
            "PD": no_arc & (methane < 0.1) & (heat < 1),
            "D2": _within(arcing, 0.1, 3) & even & (heat > 3),
            "T1": no_arc & even & _within(heat, 1, 3),
            "T2": no_arc & (methane > 1) & _within(heat, 1, 3),
            "T3": no_arc & (methane > 1) & (heat > 3),
        }
    )


def _within(ratio: np.ndarray, low: float, high: float) -> np.ndarray:
    return (ratio >= low) & (ratio <= high)


def _first(rules: dict[str, np.ndarray]) -> np.ndarray:
    return np.select(list(rules.values()), list(rules), UNDETERMINED).astype(object)
