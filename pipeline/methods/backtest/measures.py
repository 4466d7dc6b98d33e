"""How good some forecasts were, from their `cases`: the rows of mart.backtest and its bands."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom, binomtest

from pipeline.methods.backtest.words import Conclusion
from pipeline.words import Message, mart_columns, say

LEAST_EVENTS = 10
_BAND_EDGES = np.array([0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1])
_RESAMPLES = 500
_INTERVAL = (0.025, 0.975)

Measure = Callable[[np.ndarray], float]
"""Of the cases, given how many times each was drawn."""


def summary(cases: pd.DataFrame, baseline: str) -> dict[str, Any]:
    """The counts, the measures with their intervals, and what can be concluded from them."""
    finished = cases[cases["is_finished"]]
    whole = finished[finished["watched"] == 1]
    events = int(whole["failed"].sum())
    row: dict[str, Any] = {
        "assets": finished["asset_id"].nunique(),
        "forecasts": len(finished),
        "censored": len(finished) - len(whole),
        "unfinished": len(cases) - len(finished),
        "events": events,
        "expected": _while_watched(finished, "probability").sum(),
        "baseline": baseline,
        "baseline_expected": _while_watched(finished, "by_baseline").sum(),
        "one_rate_expected": _while_watched(finished, "by_one_rate").sum(),
    }
    measures = {
        "auc": _auc(whole, "probability"),
        "brier": _brier(whole, "probability"),
        "top_tenth_share": _top_tenth_share(whole, "probability"),
        "baseline_auc": _auc(whole, "baseline"),
        "baseline_brier": _brier(whole, "by_baseline"),
        "baseline_top_tenth_share": _top_tenth_share(whole, "baseline"),
        "one_rate_brier": _brier(whole, "by_one_rate"),
    }
    has_enough = min(events, len(whole) - events) >= LEAST_EVENTS
    with np.errstate(invalid="ignore"):  # With no event, a measure is 0 / 0.
        row |= {name: measure(np.ones(len(whole))) for name, measure in measures.items()}
        drawn = _resampled(whole, measures, _RESAMPLES if has_enough else 0)
    for name in measures:
        row[f"{name}_low"], row[f"{name}_high"] = drawn[name].quantile(_INTERVAL)
    for name in ("top_tenth_share", "baseline_top_tenth_share") if has_enough else ():
        # Resampling none out of ten gives none every time. A binomial's interval knows better.
        low, high = binomtest(round(row[name] * events), events).proportion_ci(method="wilson")
        row[f"{name}_low"] = min(row[f"{name}_low"], low)
        row[f"{name}_high"] = max(row[f"{name}_high"], high)

    if not has_enough:
        conclusion = Conclusion.TOO_FEW_EVENTS
    elif row["auc_low"] <= 0.5:
        conclusion = Conclusion.NO_SKILL_SHOWN
    elif (drawn["auc"] - drawn["baseline_auc"]).quantile(_INTERVAL[0]) <= 0:
        conclusion = Conclusion.BETTER_THAN_CHANCE
    else:
        conclusion = Conclusion.BETTER_THAN_BASELINE
    said = mart_columns(reason=_reason(conclusion, row), with_message=False)
    return row | {"conclusion": conclusion.value} | said


def bands(cases: pd.DataFrame) -> pd.DataFrame:
    """Expected against observed, for each band of probability that holds a finished forecast."""
    finished = cases[cases["is_finished"]]
    band = np.searchsorted(_BAND_EDGES[1:-1], finished["probability"], side="right")
    totals = pd.DataFrame(
        {
            "forecasts": 1,
            "expected": _while_watched(finished, "probability"),
            "events": finished["failed"].astype(int),
        }
    )
    totals = totals.groupby(band).sum()
    low, high = _likely_events(totals["forecasts"], totals["expected"])
    return totals.assign(
        probability_from=_BAND_EDGES[totals.index],
        probability_to=_BAND_EDGES[totals.index + 1],
        events_low=low.astype(int),
        events_high=high.astype(int),
    )


def _while_watched(cases: pd.DataFrame, probability: str) -> pd.Series:
    return 1 - (1 - cases[probability]) ** cases["watched"]


def _likely_events(forecasts: Any, expected: Any) -> tuple[Any, Any]:
    """The range of events if the forecasts were right, and assets failed independently."""
    return binom.interval(0.95, forecasts, expected / forecasts)


def _auc(cases: pd.DataFrame, score: str) -> Measure:
    """The chance that a case which failed scored above one that did not. A tie counts half."""
    rank, failed = np.unique(cases[score], return_inverse=True)[1], cases["failed"].to_numpy(bool)

    def measure(times: np.ndarray) -> float:
        failures, sound = np.bincount(rank, times * failed), np.bincount(rank, times * ~failed)
        return failures @ (sound.cumsum() - sound / 2) / (failures.sum() * sound.sum())

    return measure


def _brier(cases: pd.DataFrame, probability: str) -> Measure:
    errors = (cases[probability] - cases["failed"]).to_numpy(float) ** 2
    return lambda times: times @ errors / times.sum()


def _top_tenth_share(cases: pd.DataFrame, score: str) -> Measure:
    """Of the failures, those in the riskiest tenth of their date. A tie shares the places left."""
    of_date = cases.groupby("day")[score]
    ahead, last = of_date.rank("min", ascending=False) - 1, of_date.rank("max", ascending=False)
    inside = ((of_date.transform("size") / 10 - ahead) / (last - ahead)).clip(0, 1).to_numpy(float)
    failed = cases["failed"].to_numpy(float)
    return lambda times: times @ (inside * failed) / (times @ failed)


def _resampled(cases: pd.DataFrame, measures: dict[str, Measure], resamples: int) -> pd.DataFrame:
    """Draws whole assets, since one asset's forecasts are not independent."""
    asset, ids = pd.factorize(cases["asset_id"], sort=True)
    random, rows = np.random.default_rng(0), []
    for _ in range(resamples):
        times = np.bincount(random.integers(len(ids), size=len(ids)), minlength=len(ids))[asset]
        rows.append([measure(times) for measure in measures.values()])
    return pd.DataFrame(rows, columns=list(measures), dtype=float)


def _reason(conclusion: Conclusion, row: dict[str, Any]) -> Message:
    if not row["forecasts"]:
        return say("backtest.unfinished" if row["unfinished"] else "backtest.uncovered")
    if conclusion is Conclusion.TOO_FEW_EVENTS:
        return say(f"backtest.{conclusion}", **row, least=LEAST_EVENTS)
    low, high = _likely_events(row["forecasts"], row["expected"])
    size = "low" if row["events"] > high else "high" if row["events"] < low else "right"
    level, baseline = say(f"backtest.{size}", **row), say(f"backtest.{row['baseline']}")
    return say(f"backtest.{conclusion}", level=level, baseline=baseline)
