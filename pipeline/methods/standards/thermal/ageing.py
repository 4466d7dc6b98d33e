"""What temperatures do to paper, and which loading regime they amount to (Silva, chapter 2)."""

import numpy as np

from pipeline.methods.standards.thermal.design import GUIDES, Design, normal_life_hours
from pipeline.methods.standards.thermal.settings import ThermalSettings

REGIMES = ("normal", "planned_overload", "long_emergency", "short_emergency", "beyond_limits")

# The hot spot at which each class ages at the normal rate, °C.
_REFERENCE_C = {55: 95.0, 65: 110.0}
# Equation 2.7's A for each class, and its B.
_NBR_A = {55: -14.133, 65: -13.391}
_NBR_B = 6972.15
_GAS_CONSTANT_KJ = 0.008314


def ageing_factor(hot_spot_c: np.ndarray, thermal_class: int, standard: str = "iec") -> np.ndarray:
    """Hours of normal life lost in an hour."""
    kelvin = hot_spot_c + 273
    if standard == "nbr":
        # Equation 2.7, whose exponent is misprinted: life is 10^(A + B/T) hours.
        life_hours = 10 ** (_NBR_A[thermal_class] + _NBR_B / kelvin)
        return GUIDES["normal_life_hours"]["nbr"] / life_hours
    if standard == "iec" and thermal_class == 55:
        return np.exp2((hot_spot_c - 98) / 6)
    # Equation 2.9, which is misprinted too.
    return np.exp(15000 / (_REFERENCE_C[thermal_class] + 273) - 15000 / kelvin)


def paper_ageing(hot_spot_c: np.ndarray, design: Design, settings: ThermalSettings) -> np.ndarray:
    """The guide's ageing factor; if the settings ask, times the effect of water and oxygen."""
    factor = ageing_factor(hot_spot_c, design.thermal_class, settings.standard)
    if settings.water_and_oxygen:
        factor = factor * _times_dry_rate(hot_spot_c, design)
    # An hour cannot cost more than a whole life, and so far out the equations mean nothing.
    return np.minimum(factor, normal_life_hours(settings))


def _times_dry_rate(hot_spot_c: np.ndarray, design: Design) -> np.ndarray:
    """How much faster this paper ages than dry paper with no air (IEC 60076-7:2018, Annex A).

    The table has no row for wet paper in air, so the faster of the two rates counts.
    """
    paper = GUIDES["paper"][str(design.thermal_class)]
    dry_a = paper["airless_a"][0]
    log_a = np.interp(
        design.paper_water_pct, GUIDES["paper"]["water_percent"], np.log(paper["airless_a"])
    )
    exponent = (paper["airless_e"] - paper["air_e"]) / (_GAS_CONSTANT_KJ * (hot_spot_c + 273))
    return (
        np.maximum(np.exp(log_a), design.is_free_breathing * paper["air_a"] * np.exp(exponent))
        / dry_a
    )


def temperature_limits(thermal_class: int, standard: str) -> np.ndarray:
    """The highest top oil and hot spot, °C: a row for each of REGIMES but the last."""
    has_own_table = standard == "iec" or (standard, thermal_class) == ("ieee", 65)
    return np.array(GUIDES["limits"][standard if has_own_table else str(thermal_class)], float)


def limits_passed(
    top_oil_c: np.ndarray, hot_spot_c: np.ndarray, thermal_class: int, standard: str
) -> tuple[np.ndarray, np.ndarray]:
    """How many regimes' limits the top oil and the hot spot are past: an index into REGIMES."""
    oil_limits, hot_spot_limits = temperature_limits(thermal_class, standard).T
    return np.searchsorted(oil_limits, top_oil_c), np.searchsorted(hot_spot_limits, hot_spot_c)


def ambient_rating_pu(design: Design, ambient_c: np.ndarray) -> np.ndarray:
    """The load that ages the transformer normally at this ambient (Table 2.2)."""
    table = GUIDES["ambient_rating"]
    lost_above, gained_below = table[design.cooling]
    excess = ambient_c - table["reference_c"]
    return 1 - excess * np.where(excess > 0, lost_above, gained_below)
