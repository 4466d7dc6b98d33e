"""Each forecast beside its outcome, and beside what plain baselines would have said."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pipeline.methods.backtest.history import History, next_event

_HORIZONS_LOOKED_BACK = 5


def cases(
    forecasts: pd.DataFrame, history: History, repairs: pd.DataFrame, horizon_days: int
) -> pd.DataFrame:
    """The `forecasts` (asset_id, day, probability) of the assets then watched, with:

    - `is_finished`: the horizon ended within the records;
    - `failed`: the asset failed within it;
    - `watched`: the share of it that passed before the asset was retired, or mended by one of
      `repairs` (asset_id, day); 1 if it failed. Under 1, the forecast is censored;
    - `baseline`: the asset's age or length;
    - `by_baseline` and `by_one_rate`: the probabilities of those two plain forecasts.
    """
    since = history.assets["since"].reindex(forecasts["asset_id"]).to_numpy()
    rows = forecasts[(forecasts["day"] >= since) & forecasts["probability"].notna()]
    ids, day = rows["asset_id"], rows["day"].to_numpy(float)
    until = history.assets["until"].reindex(ids).to_numpy()
    failed = next_event(history.failures, ids, day) <= np.minimum(day + horizon_days, until)
    watched = (np.minimum(until, next_event(repairs, ids, day)) - day) / horizon_days
    rows = rows.assign(
        is_finished=day + horizon_days <= history.end,
        failed=failed,
        watched=np.where(failed, 1, watched.clip(0, 1)),
        baseline=history.baseline_on(ids, day),
    )
    plain = {"by_baseline": np.zeros(len(rows)), "by_one_rate": np.zeros(len(rows))}
    for today in np.unique(day):
        past, now = _past_horizons(history, today, horizon_days), day == today
        if past.empty:  # With nothing to go on, the baselines borrow the forecast's general level.
            past = rows[now].assign(watched=1.0, failed=rows.loc[now, "probability"])
        rate = _fitted_rate(past["baseline"] * past["watched"], past["failed"].sum())
        plain["by_baseline"][now] = -np.expm1(-rate * rows.loc[now, "baseline"])
        plain["by_one_rate"][now] = -np.expm1(-_fitted_rate(past["watched"], past["failed"].sum()))
    return rows.assign(**plain).reset_index(drop=True)


def _past_horizons(history: History, today: float, horizon_days: int) -> pd.DataFrame:
    """A row for each asset and each horizon just before `today` in which it was watched."""
    assets = history.assets.take(np.tile(np.arange(len(history.assets)), _HORIZONS_LOOKED_BACK))
    back = np.repeat(np.arange(_HORIZONS_LOOKED_BACK), len(history.assets))
    closes = today - back * horizon_days
    opens = np.maximum(closes - horizon_days, assets["since"].to_numpy())
    last = np.minimum(closes, assets["until"].to_numpy())
    ids = assets.index.to_series()
    failed = next_event(history.failures, ids, opens) <= last
    past = {
        "failed": failed,
        "watched": (np.where(failed, closes, last) - opens) / horizon_days,
        "baseline": history.baseline_on(ids, opens),
    }
    return pd.DataFrame(past)[last > opens]


def _fitted_rate(exposure: pd.Series, failures: float) -> float:
    """The rate at which so many of these exposures are expected to hold a failure."""
    values = exposure.to_numpy(float)
    # No record proves failure impossible, or certain.
    wanted = np.clip(failures, min(0.5, len(values) / 2), len(values) - 0.5)

    def surplus(log_rate: float) -> float:
        return -np.expm1(-np.exp(log_rate) * values).sum() - wanted

    return np.exp(brentq(surplus, -50, 50))
