"""What the published line model and ours share: covariates, horizons, and a fit's summary."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pipeline.methods.risk.sectors.accidents import Floats

CAUSES = ("construction", "environment", "maintenance", "own_cause", "third_party")  # Table 1
COVARIATES = ["voltage_kv", "length_km"]
MONTHS = np.array([1, 6, 12, 24, 36, 48, 60, 120, 170])  # Table 2
DAYS_A_MONTH = 30
DAYS_A_YEAR = 365.25


@dataclass(frozen=True)
class Covariates:
    """The voltages and lengths that a fit saw. Neither model is trusted beyond them."""

    names: list[str]
    low: Floats
    high: Floats
    mean: Floats

    @classmethod
    def of(cls, records: pd.DataFrame, names: list[str]) -> "Covariates":
        """Keeps those of the columns `names` that vary, and that another does not determine."""
        known = records[names].fillna(records[names].mean()).dropna(axis=1)
        seen = known[independent(known)]
        summary = (seen.min(), seen.max(), seen.mean())
        return cls(list(seen), *(values.to_numpy(float) for values in summary))

    def values(self, lines: pd.DataFrame) -> Floats:
        """Each line's, held within the range seen; the mean where one is blank."""
        given = lines[self.names].to_numpy(float)
        return np.where(np.isnan(given), self.mean, given).clip(self.low, self.high)


def independent(columns: pd.DataFrame) -> list[str]:
    """The columns that add something to an intercept and the columns before them."""
    kept: list[str] = []
    for name in columns if len(columns) else ():
        design = np.column_stack([np.ones(len(columns)), columns[[*kept, name]].to_numpy(float)])
        if np.linalg.matrix_rank(design) == design.shape[1]:
            kept.append(name)
    return kept


@dataclass(frozen=True)
class Fit:
    """A fit's coefficients, and its row of mart.line_fit."""

    status: str
    records: int
    failures: int
    notes: list[str]
    terms: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Each term's estimate and standard error."""
    statistics: dict[str, float] = field(default_factory=dict)


def by_horizon(
    lines: pd.DataFrame, model: str, cause: str, reliability: Floats, hazard: Floats
) -> pd.DataFrame:
    """A row for each line and each of MONTHS, from arrays of that shape."""
    each = lines[["line_id", "provenance"]].take(np.repeat(np.arange(len(lines)), len(MONTHS)))
    return each.assign(
        model=model,
        cause=cause,
        months=np.tile(MONTHS, len(lines)),
        reliability=reliability.ravel(),
        hazard=hazard.ravel(),
    )
