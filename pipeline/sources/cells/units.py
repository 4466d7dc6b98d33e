"""Units: how they are spelt, and how they convert to ours."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from pipeline.datasets import Column
from pipeline.datasets.wording import fold, words


@dataclass(frozen=True)
class Conversion:
    factor: float = 1.0
    zero: float = 0.0
    """What their scale reads at our zero."""

    def __call__(self, values: np.ndarray) -> np.ndarray:
        if self == SAME:
            return values
        with np.errstate(all="ignore"):
            converted = (values - self.zero) * self.factor
            # To 13 digits, so that 1.1 GΩ is 1100 MΩ and lands on the right side of a limit.
            scale = 10.0 ** (12 - np.floor(np.log10(np.abs(converted))))
            rounded = np.round(converted * scale) / scale
        return np.where(np.isfinite(rounded), rounded, converted)


SAME = Conversion()


def _spelling(unit: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "", unit))
    text = re.sub(r"(?i)ohm(io)?s?|Ω", "ohm", re.sub(r"[\s_.,°()\[\]]", "", text))
    # Case is all that tells milli from mega, so "mohm" and "MOHM" could be either.
    if "ohm" in text and not re.fullmatch("mohms?|MOHMS?", unit.strip()):
        text = {"mohm": "milliohm", "Mohm": "megaohm"}.get(text, text)
    return re.sub("^(deg(rees?)?|graus?|grados?)(?=.)", "", fold(text)).replace("μ", "u")


def _scale(*steps: tuple[float | Conversion, str]) -> dict[str, Conversion]:
    return {
        _spelling(unit): step if isinstance(step, Conversion) else Conversion(step)
        for step, spellings in steps
        for unit in words(spellings)
    }


_PERCENT = "%, pct, percent, por cento"
_PLAIN = "ratio, adimensional, dimensionless, unitless, none"

# Our unit -> their unit -> the conversion.
_SCALES: dict[str | None, dict[str, Conversion]] = {
    "ppm": _scale(
        (1, "ppm, ppmv, ppmw, ppm v/v, ppm m/m, µL/L, mL/m3, µmol/mol, mg/kg, µg/g"),
        (1e-3, "ppb, ppbv, nL/L, µg/kg, ng/g"),
        (1e3, "mL/L"),
        (1e4, "%, % v/v, % vol, vol %"),
    ),
    # Water in % is the oil's saturation or the paper's moisture, and never 10,000 ppm of the oil.
    "mg/kg": _scale(
        (1, "ppm, ppmv, ppmw, ppm m/m, ppm v/v, µL/L, mg/kg, µg/g"), (1e-3, "ppb, µg/kg")
    ),
    "kV": _scale((1, "kV, kV/2.5 mm"), (1e-3, "V, volt, volts")),
    "MVA": _scale((1, "MVA"), (1e-3, "kVA"), (1e-6, "VA")),
    "MW": _scale((1, "MW"), (1e-3, "kW")),
    "Mvar": _scale((1, "Mvar"), (1e-3, "kvar"), (1e-6, "var")),
    "pu": _scale((1, "pu, per unit"), (0.01, _PERCENT)),
    "%": _scale((1, _PERCENT), (100, "pu, per unit")),
    "°C": _scale(
        (1, "C, oC, Celsius"),
        (Conversion(5 / 9, 32), "F, oF, Fahrenheit"),
        (Conversion(1, 273.15), "K, kelvin"),
    ),
    "K": _scale((1, "K, kelvin, C, oC, Celsius"), (5 / 9, "F, oF, Fahrenheit")),
    "km": _scale((1, "km"), (1e-3, "m"), (1.609344, "mi, mile, miles"), (0.0003048, "ft")),
    "days": _scale(
        (1, "d, day, days, dia, dias"),
        (1 / 24, "h, hours, horas"),
        (1 / 1440, "min, minutes, minutos"),
        (365.25, "years, anos"),
    ),
    "A": _scale((1, "A, amp, amps, Arms"), (1e-3, "mA"), (1e3, "kA")),
    "kA": _scale((1, "kA, kArms"), (1e-3, "A, amp, amps, Arms")),
    "ms": _scale((1, "ms, msec, milliseconds"), (1e3, "s, sec, seconds, seg, segundos")),
    "mA": _scale((1, "mA"), (1e3, "A, amp, amps"), (1e-3, "µA")),
    # Neither takes the other: a factor of a thousand million is a slip of the shift key.
    "MΩ": _scale(
        (1, "MΩ, mohm, megohm"),
        (1e3, "GΩ, gigaohm, gigohm"),
        (1e6, "TΩ, teraohm"),
        (1e-3, "kΩ, kiloohm"),
        (1e-6, "Ω"),
    ),
    "mΩ": _scale((1, "mΩ, mohm, miliohm"), (1e3, "Ω"), (1e6, "kΩ"), (1e-3, "µΩ, microohm")),
    "pF": _scale((1, "pF"), (1e3, "nF"), (1e6, "µF")),
    "mN/m": _scale((1, "mN/m, dyn/cm, dyne/cm, dynes/cm, dina/cm, dinas/cm"), (1e3, "N/m")),
    "mg KOH/g": _scale((1, "mg KOH/g, mg/g, mg KOH/g oil, mg KOH/g óleo, mg KOH/g aceite")),
    "money": _scale((1, "$, R$, US$, €, £, USD, BRL, EUR, GBP, MXN, CLP, COP, ARS, PEN, CAD")),
    "ratio": _scale((1, _PLAIN), (1, "pu")),
    "probability": _scale((1, _PLAIN), (1, "pu, per year, por ano, 0-1"), (0.01, _PERCENT)),
    None: _scale((1, _PLAIN), (1, "ASTM, count")),
}
# Known, so that a header that ends in one is refused and not taken for some other name.
_UNCONVERTIBLE = _scale((1, "MWh, kWh, mV, mol, mmol, ppt, kPa, bar, psi, Hz"))
_KNOWN = frozenset(_UNCONVERTIBLE).union(*_SCALES.values())


def unit_of(column: Column) -> str | None:
    if column.name == "water_ppm":
        return "mg/kg"
    return "probability" if column.name.endswith("_probability") else column.unit


def is_unit(text: str) -> bool:
    return _spelling(text) in _KNOWN


def conversion(theirs: str, ours: str | None) -> Conversion | None:
    """None where their unit is unknown, or measures something else."""
    if theirs in (ours, "", "-"):
        return SAME
    return _SCALES.get(ours, {}).get(_spelling(theirs))
