"""What to do about a line."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from pipeline.methods.vocabulary import Action, Advice

# What answers each group of Cordeiro et al.'s Table 1.
_REMEDIES = {
    "construction": Action.INSPECT_STRUCTURES,
    "environment": Action.CHECK_VEGETATION,
    "maintenance": Action.INSPECT_FITTINGS,
    "own_cause": Action.REVIEW_LOADING,
    "third_party": Action.SECURE_RIGHT_OF_WAY,
}
_WORSE_THAN_PEERS = 1.5
_FREQUENT_TRIPS_A_YEAR = 1
_LEAST_SHARE_EXPLAINED = 0.25


def line_adviser(forecast: pd.DataFrame) -> Callable[[str], Advice]:
    """Gives the advice for a line's id, from the rows of mart.line_forecast."""
    outlooks = {row.line_id: row for row in forecast.astype(object).itertuples()}
    return lambda line_id: _for_line(outlooks.get(line_id))


def _for_line(outlook: Any) -> Advice:
    if outlook is None or outlook.days_observed == outlook.failures == 0:
        return Advice(Action.COLLECT_OUTAGE_RECORDS, "It has no outage history of its own.")
    why = (
        f"Failures on record: {outlook.failures} in {outlook.days_observed:,.0f} days; "
        f"its rate is put at {outlook.relative_rate:.1f} times that of similar lines."
    )
    needs_attention = outlook.failures > 0 and (
        outlook.relative_rate >= _WORSE_THAN_PEERS
        or outlook.cumulative_hazard_1y >= _FREQUENT_TRIPS_A_YEAR
    )
    if not needs_attention:
        return Advice(Action.ROUTINE_PATROL, why)
    if outlook.main_cause_failures < _LEAST_SHARE_EXPLAINED * outlook.failures:
        return Advice(Action.FIND_THE_CAUSE, f"{why} No cause on record explains many of them.")
    cause = f"{outlook.main_cause.replace('_', ' ')} ({outlook.main_cause_failures} of them)"
    return Advice(_REMEDIES[outlook.main_cause], f"{why} Commonest cause: {cause}.")
