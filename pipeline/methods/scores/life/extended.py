"""The two factors that Silva proposes for the health index (chapter 6). Their scales are ours."""

import numpy as np
import pandas as pd

from pipeline.methods.scores.life.population import Population, years
from pipeline.methods.scores.life.tables import GRADES, TABLES, rank
from pipeline.methods.standards.thermal.harmonics import SPECTRUM_LASTS, loss_factors
from pipeline.methods.standards.thermal.settings import ThermalSettings

_LEAST_DAYS_FOR_ALL_SEASONS = 330
# The largest harmonics of a six-pulse rectifier.
_TELLING_ORDERS = [5, 7]


def extended_grades(
    fleet: Population, paper: pd.DataFrame, spectra: pd.DataFrame, settings: ThermalSettings
) -> np.ndarray:
    """Grade thermal ageing and harmonic loading, in two columns. `spectra` has none after today.

    Part of a year or of a spectrum can show trouble, but not good health.
    """
    is_short = (paper["thermal_days"] < _LEAST_DAYS_FOR_ALL_SEASONS) | ~paper["has_recent_load"]
    is_flattered = (paper["paper_basis"].eq("thermal") & is_short) | paper["thermal_understates"]
    key = ["transformer_id", "measured_at"]
    is_telling = spectra["harmonic_order"].isin(_TELLING_ORDERS) & spectra["current_a"].notna()
    told = spectra.assign(told=is_telling.astype(int)).groupby(key)["told"].sum()
    losses = loss_factors(spectra, settings).join(told, on=key)
    is_current = fleet.today - years(losses["measured_at"]) < SPECTRUM_LASTS.days / 365.25
    newest = fleet.aligned(losses[is_current].drop_duplicates("transformer_id", keep="last"))
    grades = np.column_stack(
        [
            rank(paper["paper_life_used"].to_numpy(float), TABLES["scales"]["thermal_ageing"]),
            rank(newest["load"].to_numpy(float), TABLES["scales"]["harmonic_loading"]),
        ]
    )
    is_partial = np.column_stack([is_flattered, newest["told"] < len(_TELLING_ORDERS)])
    return np.where(is_partial & (grades < GRADES.index("C")), np.nan, grades)
