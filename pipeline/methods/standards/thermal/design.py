"""A transformer's thermal constants, from its nameplate and a loading guide."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.methods.standards.thermal.settings import ThermalSettings

GUIDES = tomllib.loads(Path(__file__).with_name("guides.toml").read_text(encoding="utf-8"))

_DEFAULTED = ("cooling", "thermal_class", "top_oil_rise_k", "hot_spot_gradient_k", "loss_ratio")
_PAPER = ("paper_water_pct", "is_free_breathing")
NAMEPLATE_COLUMNS = [*_DEFAULTED, *_PAPER]

# A rating belongs to the strongest stage of a code such as ONAN/ONAF, so that is tried first.
# OA, FA, FOA and FOW are the older American codes; K and L stand for fluids other than oil.
_STAGES = (
    ("OD", r"[OKL]D(?:[AW][FN])?"),
    ("OF", r"[OKL]F(?:[AW][FN])?|FO[AW]"),
    ("ONAF", r"[OKL]N[AW]F|FA"),
    ("ONAN", r"[OKL]N[AW]N|OA"),
)
_USUAL_FAN_BANKS = 2  # Where the code does not list its stages.


@dataclass(frozen=True)
class Design:
    """The symbols are those of IEC 60076-7."""

    cooling: str
    thermal_class: int
    top_oil_rise_k: float
    hot_spot_gradient_k: float
    loss_ratio: float
    x: float
    y: float
    k11: float
    k21: float
    k22: float
    oil_minutes: float
    winding_minutes: float
    paper_water_pct: float = 0.0
    is_free_breathing: bool = False
    fan_banks: int = 0
    """The stages of forced cooling."""
    assumed: tuple[str, ...] = ()
    """The nameplate values that took defaults."""

    @property
    def lag_minutes(self) -> tuple[float, float, float]:
        """The time constants of top oil, and of the standard's h1 and h2."""
        return (
            self.k11 * self.oil_minutes,
            self.k22 * self.winding_minutes,
            self.oil_minutes / self.k22,
        )


def design_of(nameplate: Mapping[str, Any], standard: str = "iec") -> Design:
    """The constants of one row of the registry."""
    given = {name: value for name, value in nameplate.items() if not pd.isna(value)}
    stages = _stages(given.get("cooling", ""))
    given["cooling"] = strongest_cooling(given.get("cooling", ""))
    defaults = GUIDES["defaults"]
    thermal_class = int(given.get("thermal_class", defaults["thermal_class"]))
    if thermal_class not in (55, 65):
        raise ValueError(f"thermal_class must be 55 or 65, not {thermal_class}")
    defaults = defaults | defaults[str(thermal_class)]
    values = {name: given.get(name) or defaults[name] for name in _DEFAULTED}
    values |= GUIDES["cooling"][values["cooling"]]
    if standard != "iec":
        x, y = GUIDES["exponents"][standard][values["cooling"]]
        values |= {"x": x, "y": y, "k11": 1.0, "k21": 1.0, "k22": 1.0}
    values |= {name: given[name] for name in _PAPER if name in given}
    values["fan_banks"] = 0 if stages == ["ONAN"] else max(len(stages) - 1, 0) or _USUAL_FAN_BANKS
    return Design(**values, assumed=tuple(name for name in _DEFAULTED if not given.get(name)))


def normal_life_hours(settings: ThermalSettings) -> float:
    """How long paper lasts at an ageing factor of 1."""
    return settings.normal_life_hours or GUIDES["normal_life_hours"][settings.standard]


def strongest_cooling(code: str) -> str | None:
    """Return the stage of a cooling code that the rating belongs to; None if it names none."""
    stages = _stages(code)
    return next((cooling for cooling, _ in _STAGES if cooling in stages), None)


def _stages(code: str) -> list[str]:
    return [
        cooling
        for stage in re.findall(r"[A-Z]+", code.upper())
        for cooling, pattern in _STAGES
        if re.fullmatch(pattern, stage)
    ]
