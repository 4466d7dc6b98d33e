"""The extra losses of a distorted current (IEEE C57.110)."""

import numpy as np
import pandas as pd

from pipeline.methods.standards.thermal.settings import ThermalSettings

SPECTRUM_LASTS = pd.Timedelta(days=365)


def loss_factors(harmonics: pd.DataFrame, settings: ThermalSettings) -> pd.DataFrame:
    """One row per spectrum, in time order: the factors on `eddy`, whole `load` and `winding` loss.

    `harmonics` has transformer_id, measured_at, harmonic_order and current_a.
    A spectrum with no fundamental, or with nothing else, is left out.
    """
    order = harmonics["harmonic_order"].to_numpy(dtype=float)
    square = harmonics["current_a"].to_numpy(dtype=float) ** 2
    terms = harmonics[["transformer_id", "measured_at"]].assign(
        fundamental=np.where(order == 1, square, 0.0),
        harmonics=(order > 1) & (square >= 0),
        square=square,
        eddy=square * order**2,
        stray=square * order**0.8,
    )
    sums = terms.groupby(["transformer_id", "measured_at"]).sum()
    sums = sums[(sums["fundamental"] > 0) & (sums["harmonics"] > 0)]
    eddy, stray = sums["eddy"] / sums["square"], sums["stray"] / sums["square"]
    extra_eddy = settings.eddy_loss_share * (eddy - 1)
    factors = {
        "eddy": eddy,
        "load": 1 + extra_eddy + settings.stray_loss_share * (stray - 1),
        "winding": 1 + extra_eddy / (1 - settings.stray_loss_share),
    }
    return pd.DataFrame(factors).reset_index()


def factors_in_force(
    harmonics: pd.DataFrame, ids: pd.Series, at: pd.Timestamp, settings: ThermalSettings
) -> dict[str, np.ndarray]:
    """Each transformer's factors on load and winding loss at an instant; 1 with no spectrum."""
    age = at - harmonics["measured_at"]
    current = loss_factors(harmonics[(age > pd.Timedelta(0)) & (age <= SPECTRUM_LASTS)], settings)
    newest = current.groupby("transformer_id").last().reindex(ids)
    return {
        f"{name}_loss_factor": newest[name].fillna(1).to_numpy() for name in ("load", "winding")
    }
