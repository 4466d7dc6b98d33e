"""The contents of tables.toml."""

import operator
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pipeline.words.codes import GRADES

TABLES = tomllib.loads(Path(__file__).with_name("tables.toml").read_text(encoding="utf-8"))
WEIGHTS: dict[str, int] = TABLES["weights"]["main"] | TABLES["weights"]["tap_changer"]
FACTORS = list(WEIGHTS)
WORST = GRADES.index("E")

_MEETS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge}


def rank(values: np.ndarray, scale: Mapping[str, Any]) -> np.ndarray:
    """How many of a scale's limits each value fails to meet; NaN for a blank."""
    # Rounded, so that arithmetic cannot push a value across the limit that it sits on.
    met = _MEETS[scale["meets"]](np.round(values, 9)[:, None], scale["limits"])
    if scale.get("worst_holds_limit"):
        met[:, -1] &= np.round(values, 9) != scale["limits"][-1]
    return np.where(np.isnan(values), np.nan, (~met).sum(axis=1))
