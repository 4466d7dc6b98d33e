"""What to do about a line."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from pipeline.words import Advice, say, sentences
from pipeline.words.codes import Action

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
        return Advice(Action.COLLECT_OUTAGE_RECORDS, say("line.no_record"))
    days, times = outlook.days_observed, outlook.relative_rate
    why = say("line.record", failures=outlook.failures, days=days, times=times)
    needs_attention = outlook.failures > 0 and (
        outlook.relative_rate >= _WORSE_THAN_PEERS
        or outlook.cumulative_hazard_1y >= _FREQUENT_TRIPS_A_YEAR
    )
    if not needs_attention:
        return Advice(Action.ROUTINE_PATROL, why)
    if outlook.main_cause_failures < _LEAST_SHARE_EXPLAINED * outlook.failures:
        return Advice(Action.FIND_THE_CAUSE, sentences(why, say("line.no_cause")))
    cause = say(f"cause.{outlook.main_cause}")
    commonest = say("line.cause", cause=cause, failures=outlook.main_cause_failures)
    return Advice(_REMEDIES[outlook.main_cause], sentences(why, commonest))
