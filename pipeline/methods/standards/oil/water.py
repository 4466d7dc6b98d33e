"""What the water in mineral oil says of the water in the paper, if the two are in equilibrium."""

import numpy as np

# The published isotherms differ by up to this many percentage points.
_MODEL_SPREAD_PCT = 0.9
# Ours. Water moves too slowly in colder oil to be near equilibrium.
_LEAST_TEMPERATURE_C = 35


def relative_saturation_pct(water_ppm: np.ndarray, temperature_c: np.ndarray) -> np.ndarray:
    """The water, over the most that mineral oil holds at the temperature of sampling."""
    return 100 * water_ppm / 10 ** (7.0895 - 1567 / (temperature_c + 273.15))


def paper_water_pct(
    water_ppm: np.ndarray, temperature_c: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The low and high ends about Fessler's equation, % by weight; NaN for a cold sample."""
    kelvin = np.where(temperature_c >= _LEAST_TEMPERATURE_C, temperature_c + 273.15, np.nan)
    saturated_atm = np.exp(9.3876 - 3826.36 / (kelvin - 45.47)) / 0.101325
    vapour_atm = saturated_atm * relative_saturation_pct(water_ppm, temperature_c) / 100
    fessler = 2.173e-5 * vapour_atm**0.6685 * np.exp(4725.6 / kelvin)
    return np.maximum(fessler - _MODEL_SPREAD_PCT, 0), fessler + _MODEL_SPREAD_PCT
