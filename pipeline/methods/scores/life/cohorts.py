"""Batches of like transformers, and which of them are doing worse than chance explains."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc, gammainc

_BATCH = ["manufacturer", "commissioned_year", "rated_mva", "provenance"]
_MIN_TRANSFORMERS = 3
_FALSE_ALARM_CHANCE = 0.05


def cohorts(transformers: pd.DataFrame) -> pd.DataFrame:
    """One row per batch of `transformers`, whose scores are blank for the retired.

    Two things count against a batch. One is its members' ranks by distance from the trend, joined
    by Fisher's method: ranks, so that one very sick member does not condemn the rest. The other
    is more failures than the lifetime expects, by Poisson's law.
    """
    rank = (transformers["ranked_gap"].rank() - 0.5) / transformers["ranked_gap"].count()
    members = transformers.assign(surprise=-2 * np.log(rank)).dropna(subset=_BATCH[:2])
    groups = members.groupby(_BATCH, dropna=False)
    sums = groups[["failed", "seen_failed", "is_critical", "expected_failures", "surprise"]].sum()
    ranked, size = groups["surprise"].count(), groups.size()
    by_health = chdtrc(2 * ranked.where(ranked > 0), sums["surprise"]).fillna(1)
    by_failures = gammainc(sums["seen_failed"].astype(float), sums["expected_failures"])
    # One early failure is bad luck, not a pattern.
    by_failures = by_failures.where(sums["seen_failed"] > 1, 1)
    is_tested = (size >= _MIN_TRANSFORMERS) & ((ranked > 1) | (sums["seen_failed"] > 1))
    p_value = np.minimum(2 * np.minimum(by_health, by_failures), 1).where(is_tested)

    batch = groups.ngroup().rename("batch")
    counts = members.groupby([batch, "worst_factor"]).size().sort_values(kind="stable")
    commonest = counts.reset_index().groupby("batch")["worst_factor"].last()
    table = pd.DataFrame(
        {
            "units": size,
            "failures": sums["failed"],
            "critical_units": sums["is_critical"],
            "cohort_hazard_ratio": groups["cohort_hazard_ratio"].mean(),
            "mean_health_index": groups["health_index"].mean(),
            "health_gap": groups["health_gap"].mean(),
            "p_value": p_value,
            "is_suspect": p_value * p_value.count() <= _FALSE_ALARM_CHANCE,  # Bonferroni
            "common_worst_factor": commonest.reindex(range(len(size))).array,
            "stranded_value": groups["stranded_value"].sum(min_count=1),
        }
    )
    return table.reset_index()
