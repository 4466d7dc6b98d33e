"""The gases, and what a sample says of each."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

FAULT_GASES = ("h2", "ch4", "c2h2", "c2h4", "c2h6")
COMBUSTIBLE_GASES = (*FAULT_GASES, "co")
GASES = (*COMBUSTIBLE_GASES, "co2")
FAULTS = ("PD", "D1", "D2", "T1", "T2", "T3")
TOO_COOL_FOR_ACETYLENE = ("PD", "T1", "T2")
NONE = "none"
UNDETERMINED = "undetermined"

Gases = dict[str, np.ndarray]
"""Each gas's ppm in every sample; NaN where it was not measured."""


def is_below_detection(samples: pd.DataFrame, column: str) -> np.ndarray:
    """Where a column holds the laboratory's limit rather than an amount."""
    codes, lists = pd.factorize(samples["below_detection"])
    return np.array([column in names.split() for names in lists] + [False])[codes]


def detected(samples: pd.DataFrame) -> Gases:
    """The amounts known to be there: a gas below detection counts as zero."""
    return {
        gas: np.where(
            is_below_detection(samples, f"{gas}_ppm"), 0.0, samples[f"{gas}_ppm"].to_numpy(float)
        )
        for gas in GASES
    }


def shares(gases: Gases, names: tuple[str, ...]) -> np.ndarray:
    """A row for each named gas: its percent of their sum. NaN if one is blank or all are zero."""
    amounts = np.array([gases[name] for name in names], dtype=float)
    with np.errstate(invalid="ignore"):
        return np.round(100 * amounts / amounts.sum(axis=0), 9)


def among(answers: np.ndarray, wanted: Iterable[str | None]) -> np.ndarray:
    """Like `np.isin`, for arrays of words that may hold None."""
    return np.any([answers == word for word in wanted], axis=0)


def only_where(applies: np.ndarray, answers: np.ndarray) -> np.ndarray:
    """The answers, with None where the method does not apply."""
    return np.where(applies, answers, np.array(None))


def total_combustible(gases: Gases) -> np.ndarray:
    """The sum of the combustible gases that were measured; NaN where none was."""
    parts = np.column_stack([gases[gas] for gas in COMBUSTIBLE_GASES])
    return np.where(np.isnan(parts).all(axis=1), np.nan, np.nansum(parts, axis=1))
