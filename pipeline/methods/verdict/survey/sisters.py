"""Sisters: the transformers of one maker, rating and year of commissioning."""

from datetime import date

import pandas as pd

from pipeline.methods.verdict.peers import FailedSister
from pipeline.methods.verdict.settings import Thresholds

_NO_VALUE = ["", "-", "?", "n/a", "unknown", "desconhecido", "desconocido", "nãoinformado"]


def one_spelling(names: pd.Series) -> pd.Series:
    """Spell alike the names that differ only in case or spaces, and blank the "unknown"."""
    counts = names.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    spelt = counts.index.to_series().astype("str")
    keys = spelt.str.casefold().str.replace(r"\s", "", regex=True)
    usual = spelt.groupby(keys).transform("first").mask(keys.isin(_NO_VALUE))
    return names.map(usual).astype("str")


def batches(registry: pd.DataFrame) -> pd.Series:
    """Number each transformer's batch; NaN where its maker, rating or year is not known."""
    maker, year = one_spelling(registry["manufacturer"]), registry["commissioned_on"].dt.year
    return registry.groupby([maker, year, "rated_mva", "provenance"]).ngroup()


def failed_sisters(
    registry: pd.DataFrame, as_of: date, limits: Thresholds
) -> dict[str, FailedSister]:
    """Return the latest recent failure in the batch of each transformer that has one."""
    days_ago = (pd.Timestamp(as_of) - registry["retired_on"]).dt.days
    has_failed = registry["retired_reason"].eq("failure") & (days_ago <= limits.sister_memory_days)
    if not has_failed.any():
        return {}
    rows = registry.assign(batch=batches(registry)).dropna(subset="batch")
    failures = rows[has_failed[rows.index]].sort_values(["retired_on", "transformer_id"])
    latest = {
        row["batch"]: FailedSister(row["transformer_id"], row["retired_on"].date())
        for row in failures.to_dict("records")
    }
    rows = rows[rows["retired_on"].isna() & rows["batch"].isin(latest)]
    return dict(zip(rows["transformer_id"], map(latest.__getitem__, rows["batch"]), strict=True))
