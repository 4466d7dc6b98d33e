"""Our line model: failures come at a steady rate, which is each line's own.

The log of a typical line's rate is linear in the logs of its voltage and length. A line's own rate
is that times its frailty, which is gamma-distributed about 1. The frailty integrates out into a
negative binomial regression, so a line's history enters through two sums: failures and days.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import approx_fprime, minimize
from scipy.special import digamma, gammaln

from pipeline.methods.risk.lines.fit import DAYS_A_YEAR, Covariates, Fit
from pipeline.methods.risk.sectors.accidents import Floats

MIN_FAILURES = 10
# One storm or one defect trips a line again and again. So the week after a failure is left out,
# both its trips and its days: where trips are independent, that leaves the rate as it is.
BURST_DAYS = 7
# The bays at a line's ends fail too. They count as this much more line.
_TERMINALS_KM = 10
# Normal priors, as mean and standard deviation. Until the records say otherwise, failures go in
# proportion to length, voltage does not matter, and like lines differ by about a factor of two.
_SLOPE_PRIORS = {"log_voltage_kv": (0.0, 0.5), "log_length_km": (1.0, 0.3)}
_PRIOR_FRAILTY_VARIANCE = 0.5
_PRIOR_LOG_VARIANCE_SD = 1.0


@dataclass(frozen=True)
class Outlook:
    """What is believed of some lines. In the results, a row is a line and a column a horizon."""

    typical_days_between: Floats
    frailty_shape: Floats
    frailty_rate: Floats

    @property
    def relative_rate(self) -> Floats:
        return self.frailty_shape / self.frailty_rate

    def cumulative_hazard(self, days: Floats) -> Floats:
        """Minus the log of the chance of no failure in the next `days`."""
        return self.frailty_shape[:, None] * np.log1p(days / self._days_of_evidence)

    def hazard(self, days: Floats) -> Floats:
        """Failures a day after `days` more, given none until then."""
        return self.frailty_shape[:, None] / (self._days_of_evidence + days)

    @property
    def _days_of_evidence(self) -> Floats:
        return (self.frailty_rate * self.typical_days_between)[:, None]


@dataclass(frozen=True)
class ForecastModel:
    fit: Fit
    covariates: Covariates

    def outlook(self, lines: pd.DataFrame, spells: pd.DataFrame) -> Outlook:
        """For each of `lines`, given its own `spells`, whether or not they were in the fit."""
        estimate = {term: value for term, (value, _) in self.fit.terms.items()}
        slopes = np.array([estimate[name] for name in self.covariates.names])
        between = np.exp(estimate["intercept"] + self.covariates.values(_logs(lines)) @ slopes)
        history = _histories(spells).reindex(lines["line_id"], fill_value=0)
        # A line that suffers in winter looks bad in a winter's log, and sound in a summer's.
        # So its history counts in full only once it has seen every season.
        weight = (history["days_seen"].to_numpy(float) / DAYS_A_YEAR).clip(1 / 12, 1)
        prior = 1 / estimate["frailty_variance"]
        return Outlook(
            between,
            frailty_shape=prior + weight * history["failures"].to_numpy(float),
            frailty_rate=prior + weight * history["days"].to_numpy(float) / between,
        )


def fit_forecast(spells: pd.DataFrame, default_trips_per_year: float) -> ForecastModel:
    """Fits `spells`, each line's in order of time: line_id, days, failed, voltage_kv, length_km.

    The terms are of the log of a typical line's mean days between failures.
    """
    spells = spells[spells["failed"] | (spells["days"] > 0)]
    lines = _histories(spells).join(_logs(spells).groupby(spells["line_id"]).first())
    failures = int(lines["failures"].sum())
    if failures < MIN_FAILURES:
        why = f"It needs {MIN_FAILURES} failures, and has {failures}."
        return _constant_rate(lines, len(spells), default_trips_per_year, why)

    covariates = Covariates.of(lines, list(_SLOPE_PRIORS))
    centred = covariates.values(lines) - covariates.mean
    posterior = _Posterior(
        design=np.column_stack([np.ones(len(lines)), centred]),
        slope_priors=np.reshape([_SLOPE_PRIORS[name] for name in covariates.names], (-1, 2)),
        failures=lines["failures"].to_numpy(float),
        days=lines["days"].to_numpy(float),
    )
    if (mode := posterior.mode()) is None:
        why = "The fit did not converge."
        return _constant_rate(lines, len(spells), default_trips_per_year, why)

    notes = []
    if repeats := int(spells["failed"].sum()) - failures:
        notes.append(f"Trips within {BURST_DAYS} days of a failure, counted with it: {repeats}.")
    if dropped := [name for name in _SLOPE_PRIORS if name not in covariates.names]:
        notes.append(f"The records cannot tell the effect of {', '.join(dropped)}.")
    if blank := lines[covariates.names].isna().any(axis=1).sum():
        notes.append(f"Lines whose blank voltage or length took the mean: {blank}.")
    fit = Fit(
        "fitted",
        len(spells),
        failures,
        notes,
        terms=_terms(*mode, covariates),
        statistics={"log_likelihood": posterior.log_likelihood(mode[0])[0]},
    )
    return ForecastModel(fit, covariates)


def _logs(lines: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "log_voltage_kv": np.log(lines["voltage_kv"].astype(float)),
            "log_length_km": np.log(lines["length_km"].astype(float) + _TERMINALS_KM),
        }
    )


def _histories(spells: pd.DataFrame) -> pd.DataFrame:
    """By line_id: its `failures` and `days` outside bursts, and all its `days_seen`."""
    line, ids = pd.factorize(spells["line_id"])
    sums = [[0.0, 0.0, 0.0] for _ in ids]
    burst_left = [0.0] * len(ids)
    columns = (line, spells["days"].fillna(0), spells["failed"])
    for place, days, failed in zip(*(column.tolist() for column in columns), strict=True):
        beyond_burst = days - burst_left[place]
        is_separate = failed and beyond_burst >= 0
        burst_left[place] = BURST_DAYS if is_separate else max(-beyond_burst, 0)
        own = sums[place]
        own[:] = own[0] + is_separate, own[1] + max(beyond_burst, 0), own[2] + days
    return pd.DataFrame(sums, ids, ["failures", "days", "days_seen"], dtype=float)


def _constant_rate(
    lines: pd.DataFrame, records: int, default_trips_per_year: float, why: str
) -> ForecastModel:
    """One rate for the fleet, in which the default counts as one failure."""
    failures = int(lines["failures"].sum())
    mean_days = (lines["days"].sum() + DAYS_A_YEAR / default_trips_per_year) / (failures + 1)
    note = (
        f"A constant {DAYS_A_YEAR / mean_days:.3g} failures a year is used, from the records and "
        "default_line_trips_per_year, then adjusted by each line's own history."
    )
    terms = {
        "intercept": (np.log(mean_days), np.nan),
        "shape": (1.0, np.nan),
        "frailty_variance": (_PRIOR_FRAILTY_VARIANCE, np.nan),
    }
    fit = Fit("fallback", records, failures, [why, note], terms)
    return ForecastModel(fit, Covariates.of(lines[:0], list(_SLOPE_PRIORS)))


@dataclass(frozen=True)
class _Posterior:
    """Over the coefficients of the log rate, then the log of the frailty's variance."""

    design: Floats
    slope_priors: Floats
    failures: Floats
    days: Floats

    def log_likelihood(self, point: Floats) -> tuple[float, Floats]:
        """Its value and gradient."""
        log_rate, prior = self.design @ point[:-1], np.exp(-point[-1])
        typical = np.exp(log_rate) * self.days
        seen, due = prior + self.failures, prior + typical
        value = self.failures @ log_rate + np.sum(
            gammaln(seen) - gammaln(prior) + prior * np.log(prior) - seen * np.log(due)
        )
        surprise = self.failures - typical * seen / due
        by_prior = digamma(seen) - digamma(prior) + np.log(prior / due) + 1 - seen / due
        return value, np.r_[surprise @ self.design, -prior * by_prior.sum()]

    def mode(self) -> tuple[Floats, Floats] | None:
        """The most probable point and its covariance, or None if the records settle on none."""
        means, deviations = self.slope_priors.T
        precision = np.r_[0, deviations**-2, _PRIOR_LOG_VARIANCE_SD**-2]

        def objective(point: Floats) -> tuple[float, Floats]:
            value, gradient = self.log_likelihood(point)
            pull = precision * (point - centre)
            return pull @ (point - centre) / 2 - value, pull - gradient

        with np.errstate(all="ignore"):  # A trial step may overflow; the search then steps back.
            fleet_rate = self.failures.sum() / self.days.sum()
            centre = np.r_[np.log(fleet_rate), means, np.log(_PRIOR_FRAILTY_VARIANCE)]
            point = minimize(objective, centre, jac=True, method="BFGS").x
            gradient = objective(point)[1]
            hessian = approx_fprime(point, lambda at: objective(at)[1], 1e-6)
        if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0):
            return None
        covariance = np.linalg.inv(hessian)
        # The optimiser's own flag also reports harmless rounding. This asks that the step still to
        # take be under a hundredth of a standard error.
        return (point, covariance) if gradient @ covariance @ gradient < 1e-4 else None


def _terms(
    point: Floats, covariance: Floats, covariates: Covariates
) -> dict[str, tuple[float, float]]:
    """From the log rate on centred covariates to the log of the days between failures."""
    variance = np.exp(point[-1])
    jacobian = np.diag(np.r_[np.full(len(point) - 1, -1.0), variance])
    jacobian[0, 1:-1] = covariates.mean
    estimates = np.r_[(jacobian @ point)[:-1], variance]
    errors = np.sqrt(np.diag(jacobian @ covariance @ jacobian.T))
    names = ["intercept", *covariates.names, "frailty_variance"]
    # A steady rate is a Weibull of shape 1, and queries of mart.line_model may ask for the shape.
    return dict(zip(names, zip(estimates, errors, strict=True), strict=True), shape=(1.0, np.nan))
