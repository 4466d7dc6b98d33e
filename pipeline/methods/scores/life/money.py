"""What short lives cost, and when to replace what (Silva, chapter 4)."""

import numpy as np
import pandas as pd

from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.words.codes import Remedy, Verdict


def years_short(life_years: np.ndarray, settings: LifeSettings) -> np.ndarray:
    """How far a whole life falls short of the regulatory one."""
    return np.maximum(settings.regulatory_life_years - life_years, 0)


def stranded_value(life_years: np.ndarray, cost: np.ndarray, settings: LifeSettings) -> np.ndarray:
    """Equations 4.1 and 4.2: the value not yet depreciated when a life ends."""
    return cost * np.minimum(settings.depreciation_rate * years_short(life_years, settings), 1)


def is_met_by_replacement(findings: pd.DataFrame) -> pd.Series:
    """Mark the findings that condemn a transformer, and any repair inside one that is condemned."""
    ids, condemns = findings["transformer_id"], findings["verdict"] == Verdict.REPLACE
    is_inside = findings["remedy"].isin([Remedy.REPAIR_INSIDE, Remedy.REPLACE])
    return condemns | (is_inside & ids.isin(ids[condemns]))


def replacement_dates(findings: pd.DataFrame) -> pd.Series:
    """Return the day by which each condemned transformer is to be replaced."""
    return findings[is_met_by_replacement(findings)].groupby("transformer_id")["due_on"].min()
