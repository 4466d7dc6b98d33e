"""Our line model: Weibull spells, with a rate of each line's own.

A spell's cumulative hazard is z (t / scale)^shape. The log of the scale is linear in voltage and
length, and z is the line's frailty: gamma-distributed about 1, and the same for all its spells. The
frailty integrates out, so a line's history enters through two sums: its failures, and the failures
that a typical line would have had in the same spells.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime, minimize
from scipy.special import digamma, gammaln

from pipeline.methods.grid.accidents import Floats
from pipeline.methods.grid.fit import COVARIATES, DAYS_A_YEAR, Covariates, Fit
from pipeline.methods.grid.topology import Indices

MIN_FAILURES = 10
_SHORTEST_DAYS = 1 / 24  # A spell recorded as zero days has no density.
# Weak normal priors keep a fit on few lines finite: no effect of a covariate (per standard
# deviation), a constant hazard, and lines that differ by about a factor of two.
_PRIOR_FRAILTY_VARIANCE = 0.5
_PRIOR_SPREAD = 1.0
_SHAPE_BOUNDS = (0.1, 10.0)


@dataclass(frozen=True)
class Outlook:
    """What is believed of some lines, given each one's history."""

    shape: float
    scale_days: Floats
    days_survived: Floats
    frailty_shape: Floats
    frailty_rate: Floats

    def cumulative_hazard(self, days: Floats) -> Floats:
        """Minus the log of the chance of lasting `days` more: a row a line, a column a horizon."""
        added = self._typical(days) - self._typical(np.zeros(1))
        return self.frailty_shape[:, None] * np.log1p(added / self.frailty_rate[:, None])

    def hazard(self, days: Floats) -> Floats:
        """Failures a day after `days` more, given none until then."""
        typical = self._typical(days)
        rate = self.frailty_rate[:, None] + typical - self._typical(np.zeros(1))
        slope = self.shape * typical / (self.days_survived[:, None] + days)
        return self.frailty_shape[:, None] * slope / rate

    def _typical(self, days: Floats) -> Floats:
        return ((self.days_survived[:, None] + days) / self.scale_days[:, None]) ** self.shape


@dataclass(frozen=True)
class ForecastModel:
    fit: Fit
    covariates: Covariates

    def outlook(self, lines: pd.DataFrame, spells: pd.DataFrame) -> Outlook:
        """For each of `lines`, given its own spells, whether or not they were in the fit."""
        estimate = {term: value for term, (value, _) in self.fit.terms.items()}
        slopes = np.array([estimate[name] for name in self.covariates.names])
        scale = np.exp(estimate["intercept"] + self.covariates.values(lines) @ slopes)
        line = pd.Index(lines["line_id"]).get_indexer(spells["line_id"])
        spells, line = spells[line >= 0], line[line >= 0]
        days, prior = spells["days"].fillna(0).to_numpy(float), 1 / estimate["frailty_variance"]

        def by_line(values: Floats) -> Floats:
            return np.bincount(line, values, len(lines)).astype(float)

        return Outlook(
            estimate["shape"],
            scale,
            days_survived=by_line(days * spells["is_current"].to_numpy(float)),
            frailty_shape=prior + by_line(spells["failed"].to_numpy(float)),
            frailty_rate=prior + by_line((days / scale[line]) ** estimate["shape"]),
        )


def fit_forecast(spells: pd.DataFrame, default_trips_per_year: float) -> ForecastModel:
    """Fits spells, finished or not, that carry their line's voltage and length."""
    spells = spells[spells["failed"] | (spells["days"] > 0)]
    failures = int(spells["failed"].sum())
    if failures < MIN_FAILURES:
        why = f"It needs {MIN_FAILURES} failures, and has {failures}."
        return _constant_rate(spells, default_trips_per_year, why)

    covariates = Covariates.of(spells)
    standard = (covariates.values(spells) - covariates.mean) / covariates.spread
    posterior = _Posterior(
        design=np.column_stack([np.ones(len(spells)), standard]),
        log_days=np.log(spells["days"].to_numpy(float).clip(_SHORTEST_DAYS)),
        failed=spells["failed"].to_numpy(float),
        line=pd.factorize(spells["line_id"])[0],
    )
    if (mode := posterior.mode()) is None:
        return _constant_rate(spells, default_trips_per_year, "The fit did not converge.")

    notes = []
    if dropped := [name for name in COVARIATES if name not in covariates.names]:
        notes.append(f"The records cannot tell the effect of {', '.join(dropped)}.")
    if blank := spells.loc[spells[covariates.names].isna().any(axis=1), "line_id"].nunique():
        notes.append(f"Lines whose blank voltage or length took the mean: {blank}.")
    fit = Fit(
        "fitted",
        len(spells),
        failures,
        notes,
        terms=_in_natural_units(*mode, covariates),
        statistics={"log_likelihood": posterior.log_likelihood(mode[0])[0]},
    )
    return ForecastModel(fit, covariates)


def _constant_rate(spells: pd.DataFrame, default_trips_per_year: float, why: str) -> ForecastModel:
    """One rate for the fleet, in which the default counts as one failure."""
    failures = int(spells["failed"].sum())
    mean_days = (spells["days"].sum() + DAYS_A_YEAR / default_trips_per_year) / (failures + 1)
    note = (
        f"A constant {DAYS_A_YEAR / mean_days:.3g} failures a year is used, from the records and "
        "default_line_trips_per_year, then adjusted by each line's own history."
    )
    terms = {
        "intercept": (np.log(mean_days), np.nan),
        "shape": (1.0, np.nan),
        "frailty_variance": (_PRIOR_FRAILTY_VARIANCE, np.nan),
    }
    fit = Fit("fallback", len(spells), failures, [why, note], terms)
    return ForecastModel(fit, Covariates.of(spells[:0]))


@dataclass(frozen=True)
class _Posterior:
    """Over the coefficients, then the logs of the shape and of the frailty's variance."""

    design: Floats
    log_days: Floats
    failed: Floats
    line: Indices

    def log_likelihood(self, point: Floats) -> tuple[float, Floats]:
        """Its value and gradient."""
        shape, prior = np.exp(point[-2]), np.exp(-point[-1])
        log_typical = shape * (self.log_days - self.design @ point[:-2])
        typical = np.exp(log_typical)
        seen = prior + np.bincount(self.line, self.failed)
        due = prior + np.bincount(self.line, typical)
        value = self.failed @ (point[-2] + log_typical - self.log_days) + np.sum(
            gammaln(seen) - gammaln(prior) + prior * np.log(prior) - seen * np.log(due)
        )
        surprise = self.failed - (seen / due)[self.line] * typical
        by_prior = digamma(seen) - digamma(prior) + np.log(prior / due) + 1 - seen / due
        return value, np.r_[
            -shape * surprise @ self.design,
            self.failed.sum() + surprise @ log_typical,
            -prior * by_prior.sum(),
        ]

    def mode(self) -> tuple[Floats, Floats] | None:
        """The most probable point and its covariance, or None if the records settle on none."""
        centre = np.zeros(self.design.shape[1] + 2)
        centre[0] = np.log(np.exp(self.log_days).sum() / self.failed.sum())
        centre[-1] = np.log(_PRIOR_FRAILTY_VARIANCE)
        precision = np.r_[0, np.full(len(centre) - 1, _PRIOR_SPREAD**-2)]

        def objective(point: Floats) -> tuple[float, Floats]:
            value, gradient = self.log_likelihood(point)
            pull = precision * (point - centre)
            return pull @ (point - centre) / 2 - value, pull - gradient

        with np.errstate(all="ignore"):  # A trial step may overflow; the search then steps back.
            point = minimize(objective, centre, jac=True, method="BFGS").x
            gradient = objective(point)[1]
            hessian = approx_fprime(point, lambda at: objective(at)[1], 1e-6)
        is_plausible = _SHAPE_BOUNDS[0] < np.exp(point[-2]) < _SHAPE_BOUNDS[1]
        if not (is_plausible and np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0):
            return None
        covariance = np.linalg.inv(hessian)
        # The optimiser's own flag also reports harmless rounding. This asks that the step still to
        # take be under a hundredth of a standard error.
        return (point, covariance) if gradient @ covariance @ gradient < 1e-4 else None


def _in_natural_units(
    point: Floats, covariance: Floats, covariates: Covariates
) -> dict[str, tuple[float, float]]:
    jacobian = np.diag(np.r_[1, 1 / covariates.spread, np.exp(point[-2:])])
    jacobian[0, 1:-2] = -covariates.mean / covariates.spread
    estimates = np.r_[(jacobian @ point)[:-2], np.exp(point[-2:])]
    errors = np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))
    names = ["intercept", *covariates.names, "shape", "frailty_variance"]
    return dict(zip(names, zip(estimates, errors, strict=True), strict=True))
