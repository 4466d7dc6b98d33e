"""The paper's line model: a gamma GLM of log days (Cordeiro et al., section 8)."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincc, gammaln

from pipeline.methods.risk.lines.fit import (
    CAUSES,
    COVARIATES,
    DAYS_A_MONTH,
    MONTHS,
    Covariates,
    Fit,
    by_horizon,
    independent,
)

MIN_RECORDS = 20
_CAUSE_TERMS = ("environment", "third_party")  # Equation 10
# The paper says log(days), but only this offset gives its coefficients and deviances.
_OFFSET_DAYS = 0.5
DIAGNOSTICS = ["fitted", "anscombe_residual", "leverage", "cooks_distance"]


@dataclass(frozen=True)
class PublishedModel:
    fit: Fit
    diagnostics: pd.DataFrame
    covariates: Covariates | None = None
    """None if there is no fit."""
    causes: list[str] = field(default_factory=list)
    """Those that the records can speak for."""

    def reliability(self, lines: pd.DataFrame) -> list[pd.DataFrame]:
        """Equation 12 and its hazard, a frame for each cause."""
        if self.covariates is None:
            return []
        estimate = {term: value for term, (value, _) in self.fit.terms.items()}
        slopes = np.array([estimate[name] for name in self.covariates.names])
        base = estimate["intercept"] + self.covariates.values(lines) @ slopes
        shape, days = 1 / self.fit.statistics["dispersion"], MONTHS * DAYS_A_MONTH
        frames = []
        for cause in self.causes:
            mean = base + estimate.get(cause, 0)
            x = np.log(days) * shape / mean[mean > 0, None]
            survival = gammaincc(shape, x)
            # The density is of log(t): the paper's hazard lacks the 1/t that makes it one of days.
            density = np.exp(shape * np.log(x) - x - gammaln(shape)) / (days * np.log(days))
            hazard = density / np.where(survival > 0, survival, np.nan)
            frames.append(by_horizon(lines[mean > 0], "published", cause, survival, hazard))
        return frames


def fit_published(spells: pd.DataFrame) -> PublishedModel:
    """Equation 10, on the `spells` that failed: days, failed, cause, voltage_kv and length_km."""
    records, notes = _usable(spells[spells["failed"]])
    by_cause = records["cause"].isin(CAUSES).all()

    def not_fitted(why: str) -> PublishedModel:
        fit = Fit("not fitted", len(records), len(records), [*notes, why])
        return PublishedModel(fit, records[:0].assign(**dict.fromkeys(DIAGNOSTICS, 0.0)))

    if len(records) < MIN_RECORDS:
        return not_fitted(f"It needs {MIN_RECORDS} failures, and has {len(records)}.")

    covariates = Covariates.of(records, COVARIATES)
    design = pd.DataFrame(covariates.values(records), records.index, covariates.names)
    if by_cause:
        design = design.assign(**{cause: records["cause"] == cause for cause in _CAUSE_TERMS})
    design = design[independent(design)].astype(float)
    if dropped := [term for term in (*COVARIATES, *_CAUSE_TERMS) if term not in design]:
        notes.append(f"The records cannot tell the effect of {', '.join(dropped)}.")
    design.insert(0, "intercept", 1.0)

    response = np.log(records["days"].to_numpy() + _OFFSET_DAYS)
    result = _gamma_glm(response, design.to_numpy())
    if result is None:
        return not_fitted("The fit did not converge.")
    fit = Fit(
        "fallback" if dropped else "fitted",
        len(records),
        len(records),
        notes,
        terms=dict(zip(design, zip(result.params, result.bse, strict=True), strict=True)),
        statistics={
            "deviance": result.deviance,
            "null_deviance": result.null_deviance,
            "dispersion": result.scale,
        },
    )
    diagnostics = records.assign(**_diagnose(response, design.to_numpy(), result))
    return PublishedModel(fit, diagnostics, covariates, _causes(records) if by_cause else ["all"])


def _usable(failures: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The failures that the model can take, and notes on those left out."""
    notes = []
    is_long = failures["days"] + _OFFSET_DAYS > 1  # A gamma response must be positive.
    if not is_long.all():
        notes.append(f"Spells of half a day or less left out: {(~is_long).sum()}.")
    records = failures[is_long]
    has_cause = records["cause"].isin(CAUSES)
    if has_cause.all():
        return records, notes
    if has_cause.sum() < MIN_RECORDS:
        return records, [*notes, "Too few failures have a cause, so causes are ignored."]
    return records[has_cause], [
        *notes,
        f"Failures of unknown cause left out: {(~has_cause).sum()}.",
    ]


def _causes(records: pd.DataFrame) -> list[str]:
    """The three causes with no term share the intercept, so one of them speaks for all."""
    seen = set(records["cause"])
    if seen - set(_CAUSE_TERMS):
        seen |= set(CAUSES) - set(_CAUSE_TERMS)
    return sorted(seen)


def _gamma_glm(response: np.ndarray, design: np.ndarray) -> Any | None:
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    start = np.r_[response.mean(), np.zeros(design.shape[1] - 1)]
    with warnings.catch_warnings():
        # It warns that the identity link allows a negative mean, which is checked below.
        warnings.simplefilter("ignore")
        try:
            model = GLM(response, design, families.Gamma(families.links.Identity()))
            result = model.fit(start_params=start)
        except (ValueError, np.linalg.LinAlgError):
            return None
        is_sound = result.mu.min() > 0 and result.scale > 1e-9 and np.isfinite(result.bse).all()
    return result if result.converged and is_sound else None


def _diagnose(response: np.ndarray, design: np.ndarray, result: Any) -> dict[str, np.ndarray]:
    """Each record's fitted mean, residual, leverage and Cook's distance (Figures 8 and 10)."""
    mean = result.mu
    leverage = (np.linalg.qr(design / mean[:, None]).Q ** 2).sum(axis=1)
    pearson = (response - mean) / mean
    free = np.where(leverage < 1 - 1e-9, 1 - leverage, np.nan)
    cook = pearson**2 * leverage / (free**2 * result.scale * design.shape[1])
    anscombe = 3 * (np.cbrt(response / mean) - 1)
    return dict(zip(DIAGNOSTICS, (mean, anscombe, leverage, cook), strict=True))
