"""The thermal_ageing series: a row per transformer and day, from the loading table."""

import logging
from collections.abc import Callable
from datetime import timedelta

import pandas as pd

from pipeline.config import Config
from pipeline.methods.standards.thermal.daily import daily_ageing
from pipeline.methods.standards.thermal.readings import LOOK_BACK, LOOK_BACK_LOADS

_log = logging.getLogger(__name__)


def compute(
    stale: pd.DataFrame, query: Callable[..., pd.DataFrame], config: Config
) -> pd.DataFrame:
    """The rows of each transformer from its stale day on, reading little more than those days."""
    ids = stale["transformer_id"].tolist()
    from_at = [instant.isoformat() for instant in stale["from_at"]]
    loading = query(
        "scoring/loading/thermal_readings",
        ids=ids,
        from_at=from_at,
        look_back=timedelta(microseconds=LOOK_BACK),
        look_back_loads=LOOK_BACK_LOADS,
    )
    loading["transformer_id"] = pd.Categorical.from_codes(loading["place"].to_numpy(int), ids)
    nameplates = query("scoring/loading/thermal_nameplates", ids=ids)
    days = daily_ageing(
        loading,
        nameplates,
        config.thermal,
        config.timezone,
        harmonics=query("scoring/loading/thermal_harmonics", ids=ids, from_at=from_at),
        carried=query(
            "scoring/loading/thermal_carried", ids=ids, from_day=stale["from_day"].dt.date.tolist()
        ),
    )
    _warn_of_unusable_loads(days, nameplates)
    return days


def _warn_of_unusable_loads(days: pd.DataFrame, nameplates: pd.DataFrame) -> None:
    unusable = days.loc[days["max_load_pu"].isna(), "transformer_id"].drop_duplicates()
    unrated = unusable.isin(nameplates.loc[nameplates["rated_mva"].isna(), "transformer_id"])
    for ids, cause in (
        (unusable[unrated], "load_mva needs the registry's rated_mva"),
        (unusable[~unrated], "every load is blank or implausible; check its unit and rated_mva"),
    ):
        if len(ids):
            _log.warning("Days with no thermal ageing for %s: %s", ", ".join(ids), cause)
