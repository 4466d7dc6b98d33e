"""The rates that findings add to a transformer's hazard, fitted to what then failed."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize

_PRIOR_SD = np.log(2)  # Of a rate's logarithm: a default is right within about a factor of two.


def fit_rates(
    cases: pd.DataFrame, borne: pd.DataFrame, current: pd.Series, defaults: pd.Series
) -> pd.DataFrame:
    """By setting: the `years` and `failures` of the cases that bore it, and its `fitted` rate.

    `cases` are forecasts for a year, made with the `current` rates. `borne` has a row for each case
    and a column for each setting: how many times that rate is in the case's hazard. The rates add,
    so they are fitted together, and a failure with two findings is not credited to both.
    """
    times, default = borne.to_numpy(float), defaults[borne.columns].to_numpy(float)
    failed, watched = cases["failed"].to_numpy(bool), cases["watched"].to_numpy(float)
    hazard = -np.log1p(-cases["probability"].to_numpy(float).clip(max=1 - 1e-12))
    by_wear = np.maximum(hazard - times @ current[borne.columns].to_numpy(float), 1e-9)

    def objective(log_factors: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log posterior of the factors on the defaults, and its gradient."""
        factors = np.exp(log_factors)
        total = by_wear + times @ (default * factors)
        chance = -np.expm1(-total)
        fit = np.where(failed, np.log(chance), -watched * total).sum()
        slope = np.where(failed, 1 / chance - 1, -watched) @ times * default * factors
        pull = log_factors / _PRIOR_SD**2
        return pull @ log_factors / 2 - fit, pull - slope

    best = minimize(objective, np.zeros(len(default)), jac=True, bounds=[(-10, 10)] * len(default))
    bore = times > 0
    columns = {"years": watched @ bore, "failures": bore[failed].sum(axis=0)}
    return pd.DataFrame(columns, borne.columns).assign(fitted=default * np.exp(best.x))
