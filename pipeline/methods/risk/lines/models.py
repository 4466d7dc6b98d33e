"""Both line models, fitted and applied to the registry's lines."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.risk.lines.fit import (
    CAUSES,
    COVARIATES,
    DAYS_A_MONTH,
    DAYS_A_YEAR,
    MONTHS,
    Fit,
    by_horizon,
)
from pipeline.methods.risk.lines.forecast import fit_forecast
from pipeline.methods.risk.lines.published import DIAGNOSTICS, fit_published
from pipeline.methods.risk.sectors.accidents import Floats

DAYS_AHEAD = int(MONTHS[-1]) * DAYS_A_MONTH
_FLEET_WEIGHT = 5  # The fleet's cause shares count as this many of a line's own failures.
_STATISTICS = ("deviance", "null_deviance", "dispersion", "log_likelihood")


@dataclass(frozen=True)
class LineScores:
    terms: pd.DataFrame
    fits: pd.DataFrame
    diagnostics: pd.DataFrame
    reliability: pd.DataFrame
    forecast: pd.DataFrame


def score_lines(
    lines: pd.DataFrame,
    spells: pd.DataFrame,
    default_trips_per_year: float,
    season: Floats | None = None,
) -> LineScores:
    """Fits both models, and applies them to the `lines` in service.

    `lines` is the registry. `spells` has line_id, record, days, cause, failed and is_current; a
    failure with blank `days` counts in its line's history, but not in the fits. `season` is the
    factor on the failure rate for each of the DAYS_AHEAD.
    """
    spells = spells.merge(lines[["line_id", *COVARIATES, "provenance"]], on="line_id")
    is_real = spells["provenance"] != "synthetic"
    fitted = (spells[is_real] if is_real.any() else spells).dropna(subset="days")
    published = fit_published(fitted)
    forecast = fit_forecast(fitted, default_trips_per_year)

    in_service = lines[lines["retired_on"].isna()]
    season = np.ones(DAYS_AHEAD) if season is None else season
    last_days = MONTHS * DAYS_A_MONTH - 1
    average_days = season.cumsum()[last_days]  # Each horizon, in days of average weather.
    outlook = forecast.outlook(in_service, spells)
    survival = np.exp(-outlook.cumulative_hazard(average_days))
    hazard = outlook.hazard(average_days) * season[last_days]
    year_hazard = outlook.cumulative_hazard(DAYS_A_YEAR * season[:365].mean(keepdims=True))[:, 0]

    fits = {"published": published.fit, "forecast": forecast.fit} if len(lines) else {}
    terms = [(name, term, *pair) for name, fit in fits.items() for term, pair in fit.terms.items()]
    return LineScores(
        terms=pd.DataFrame(terms, columns=["model", "term", "estimate", "std_error"]),
        fits=_describe(fits, fitted["provenance"] if len(fitted) else lines["provenance"]),
        diagnostics=published.diagnostics[["line_id", "record", "days", "cause", *DIAGNOSTICS]],
        reliability=pd.concat(
            [
                *published.reliability(in_service),
                by_horizon(in_service, "forecast", "all", survival, hazard),
            ],
            ignore_index=True,
        ),
        forecast=_history(in_service, spells).assign(
            relative_rate=outlook.relative_rate,
            failure_probability_1y=-np.expm1(-year_hazard),
            cumulative_hazard_1y=year_hazard,
            **_causes(in_service, spells, fitted),
        ),
    )


def _describe(fits: dict[str, Fit], provenances: pd.Series) -> pd.DataFrame:
    rows = [
        (
            name,
            fit.status,
            fit.records,
            fit.failures,
            *(fit.statistics.get(statistic, np.nan) for statistic in _STATISTICS),
            " ".join(fit.notes) or None,
            provenances.min(),  # own, then published, then synthetic
        )
        for name, fit in fits.items()
    ]
    columns = ["model", "status", "records", "failures", *_STATISTICS, "note", "provenance"]
    return pd.DataFrame(rows, columns=columns)


def _history(lines: pd.DataFrame, spells: pd.DataFrame) -> pd.DataFrame:
    totals = spells.groupby("line_id")[["failed", "days"]].sum()
    totals = totals.reindex(lines["line_id"], fill_value=0)
    running = spells[spells["is_current"]].groupby("line_id")["days"].sum()
    return lines[["line_id", "provenance"]].assign(
        failures=totals["failed"].to_numpy(int),
        days_observed=totals["days"].to_numpy(float),
        days_survived=running.reindex(lines["line_id"]).to_numpy(float),
    )


def _causes(lines: pd.DataFrame, spells: pd.DataFrame, fitted: pd.DataFrame) -> dict[str, Any]:
    """Each line's commonest cause on record, and its causes' shares drawn towards the fleet's."""

    def count(records: pd.DataFrame) -> pd.DataFrame:
        counts = records[records["failed"]].groupby(["line_id", "cause"]).size().unstack()
        return counts.reindex(columns=list(CAUSES)).fillna(0)

    own = count(spells).reindex(lines["line_id"], fill_value=0).to_numpy(float)
    fleet = count(fitted).to_numpy(float).sum(axis=0)
    if 0 < fleet.sum() < _FLEET_WEIGHT:
        # One known cause is no certainty: the failures lacking are spread evenly.
        fleet += (_FLEET_WEIGHT - fleet.sum()) / len(CAUSES)
    weights = own + _FLEET_WEIGHT * fleet / max(fleet.sum(), 1)
    total = weights.sum(axis=1, keepdims=True)
    shares = weights / np.where(total > 0, total, np.nan)
    most = own.max(axis=1)
    # The fleet's causes only settle a tie among the line's own.
    commonest = np.where(own == most[:, None], weights, -1).argmax(axis=1)
    return {
        **{f"{cause}_share": shares[:, column] for column, cause in enumerate(CAUSES)},
        "main_cause": pd.Series(np.take(CAUSES, commonest), lines.index, "str").where(most > 0),
        "main_cause_failures": most.astype(int),
    }
