"""What temperatures do to paper, and which loading regime they amount to (Silva, chapter 2)."""

import numpy as np

from pipeline.methods.thermal.design import GUIDES, Design

REGIMES = ("normal", "planned_overload", "long_emergency", "short_emergency", "beyond_limits")

# The hot spot at which each class ages at the normal rate, °C.
_REFERENCE_C = {55: 95.0, 65: 110.0}
# Equation 2.7's A for each class, and its B.
_NBR_A = {55: -14.133, 65: -13.391}
_NBR_B = 6972.15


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


def limits_passed(
    top_oil_c: np.ndarray, hot_spot_c: np.ndarray, thermal_class: int, standard: str
) -> tuple[np.ndarray, np.ndarray]:
    """How many regimes' limits the top oil and the hot spot are past: an index into REGIMES."""
    table = "ieee" if (standard, thermal_class) == ("ieee", 65) else str(thermal_class)
    oil_limits, hot_spot_limits = np.array(GUIDES["limits"][table], dtype=float).T
    return np.searchsorted(oil_limits, top_oil_c), np.searchsorted(hot_spot_limits, hot_spot_c)


def ambient_rating_pu(design: Design, ambient_c: np.ndarray) -> np.ndarray:
    """The load that ages the transformer normally at this ambient (Table 2.2)."""
    table = GUIDES["ambient_rating"]
    lost_above, gained_below = table[design.cooling]
    excess = ambient_c - table["reference_c"]
    return 1 - excess * np.where(excess > 0, lost_above, gained_below)
