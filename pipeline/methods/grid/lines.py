"""Both line models, fitted and applied to the registry's lines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.methods.grid.fit import (
    CAUSES,
    COVARIATES,
    DAYS_A_MONTH,
    DAYS_A_YEAR,
    MONTHS,
    Fit,
    by_horizon,
)
from pipeline.methods.grid.forecast import Outlook, fit_forecast
from pipeline.methods.grid.published import DIAGNOSTICS, fit_published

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
    lines: pd.DataFrame, spells: pd.DataFrame, default_trips_per_year: float
) -> LineScores:
    """`spells` has line_id, record, days, cause, failed and is_current.

    A failure with blank `days` counts in its line's history, but not in the fits.
    """
    spells = spells.merge(lines[["line_id", *COVARIATES, "provenance"]], on="line_id")
    is_real = spells["provenance"] != "synthetic"
    fitted = (spells[is_real] if is_real.any() else spells).dropna(subset="days")

    published = fit_published(fitted)
    forecast = fit_forecast(fitted, default_trips_per_year)
    outlook, days = forecast.outlook(lines, spells), MONTHS * float(DAYS_A_MONTH)
    survival = np.exp(-outlook.cumulative_hazard(days))
    fits = {"published": published.fit, "forecast": forecast.fit} if len(lines) else {}
    terms = [(name, term, *pair) for name, fit in fits.items() for term, pair in fit.terms.items()]
    return LineScores(
        terms=pd.DataFrame(terms, columns=["model", "term", "estimate", "std_error"]),
        fits=_describe(fits, fitted["provenance"] if len(fitted) else lines["provenance"]),
        diagnostics=published.diagnostics[["line_id", "record", "days", "cause", *DIAGNOSTICS]],
        reliability=pd.concat(
            [
                *published.reliability(lines),
                by_horizon(lines, "forecast", "all", survival, outlook.hazard(days)),
            ],
            ignore_index=True,
        ),
        forecast=_coming_year(lines, spells, outlook).assign(
            **_cause_shares(lines, spells, fitted)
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


def _coming_year(lines: pd.DataFrame, spells: pd.DataFrame, outlook: Outlook) -> pd.DataFrame:
    history = spells.groupby("line_id")[["failed", "days", "is_current"]].sum()
    history = history.reindex(lines["line_id"], fill_value=0)
    hazard = outlook.cumulative_hazard(np.array([DAYS_A_YEAR]))[:, 0]
    return lines[["line_id", "provenance"]].assign(
        failures=history["failed"].to_numpy(int),
        days_observed=history["days"].to_numpy(float),
        days_survived=np.where(history["is_current"] > 0, outlook.days_survived, np.nan),
        relative_rate=outlook.frailty_shape / outlook.frailty_rate,
        failure_probability_1y=-np.expm1(-hazard),
        cumulative_hazard_1y=hazard,
    )


def _cause_shares(
    lines: pd.DataFrame, spells: pd.DataFrame, fitted: pd.DataFrame
) -> dict[str, np.ndarray]:
    """Each line's own causes, drawn towards the fleet's; unknown where no cause is on record."""

    def count(records: pd.DataFrame) -> np.ndarray:
        known = records[records["failed"] & records["cause"].isin(CAUSES)]
        counts = np.zeros((len(lines), len(CAUSES)))
        line = pd.Index(lines["line_id"]).get_indexer(known["line_id"])
        np.add.at(counts, (line, pd.Index(CAUSES).get_indexer(known["cause"])), 1)
        return counts

    fleet = count(fitted).sum(axis=0)
    if 0 < fleet.sum() < _FLEET_WEIGHT:
        # One known cause is no certainty: the failures lacking are spread evenly.
        fleet += (_FLEET_WEIGHT - fleet.sum()) / len(CAUSES)
    weights = count(spells) + _FLEET_WEIGHT * fleet / max(fleet.sum(), 1)
    total = weights.sum(axis=1, keepdims=True)
    shares = weights / np.where(total > 0, total, np.nan)
    return {f"{cause}_share": shares[:, column] for column, cause in enumerate(CAUSES)}
