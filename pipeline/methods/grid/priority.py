"""Transformers, lines and breakers in one list by yearly expected loss."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.grid.fit import CAUSES
from pipeline.methods.grid.settings import GridSettings
from pipeline.methods.vocabulary import Action

# What answers each group of Cordeiro et al.'s Table 1.
_REMEDIES = {
    "construction": Action.INSPECT_STRUCTURES,
    "environment": Action.CHECK_VEGETATION,
    "maintenance": Action.INSPECT_FITTINGS,
    "own_cause": Action.REVIEW_LOADING,
    "third_party": Action.SECURE_RIGHT_OF_WAY,
}
# An action from a transformer's life -> the milder actions from its tests that it displaces.
_DISPLACES = {
    Action.REPLACE_NOW: (Action.TEST_FIRST, Action.WATCH, Action.OPERATE_NORMALLY),
    Action.PLAN_REPLACEMENT: (Action.WATCH, Action.OPERATE_NORMALLY),
}
_OF_LIFE = ["transformer_id", "condition", "action"]
_WORSE_THAN_PEERS = 1.5
_FREQUENT_TRIPS_A_YEAR = 1


class _Advice(NamedTuple):
    action: Action
    why: str


def maintenance_priority(
    losses: pd.DataFrame,
    reliability: pd.DataFrame,
    life: pd.DataFrame,
    forecast: pd.DataFrame,
    settings: GridSettings,
) -> pd.DataFrame:
    """Ranks `losses`, with advice from the transformer scores and the line forecast."""
    is_ranked = (
        losses["kind"].isin(["transformer", "line", "breaker"]) & losses["retired_on"].isna()
    )
    ranked = losses[is_ranked].sort_values(
        ["yearly_expected_loss", "kind", "asset_id"], ascending=[False, True, True]
    )
    conditions = _by_id(reliability, "transformer_id")
    lives, outlooks = _by_id(life[_OF_LIFE], "transformer_id"), _by_id(forecast, "line_id")

    advice = []
    for asset in ranked.astype(object).itertuples():
        if asset.kind == "transformer":
            found = _for_transformer(conditions.get(asset.asset_id), lives.get(asset.asset_id))
        elif asset.kind == "line":
            found = _for_line(outlooks.get(asset.asset_id))
        else:
            found = _for_breaker(asset, settings)
        caveat = " The loss may be understated: see network_problems." * asset.may_be_understated
        advice.append(
            (found.action.value, found.action.pt, f"{_stakes(asset)} {found.why}{caveat}")
        )

    kept = ["asset_id", "kind", "substation", "yearly_expected_loss", "probability", "cost"]
    table = ranked[[*kept, "in_network", "provenance"]].assign(
        rank=np.arange(1, len(ranked) + 1),
        uses_defaults=ranked[["probability_source", "cost_source"]].eq("default").any(axis=1),
    )
    words = pd.DataFrame(advice, table.index, ["action", "action_pt", "reason"], dtype="str")
    return table.join(words).reset_index(drop=True)


def _by_id(scores: pd.DataFrame, key: str) -> dict[str, Any]:
    return {getattr(row, key): row for row in scores.astype(object).itertuples()}


def _stakes(asset: Any) -> str:
    chance, source = f"{100 * asset.probability:.3g}%", asset.probability_source
    if asset.kind == "breaker":
        return f"It fails to open on {chance} of commands ({source})."
    stakes = (
        f"{chance} chance a year of a damaging fault ({source}), "
        f"at a cost of {asset.cost:,.0f} ({asset.cost_source})"
    )
    if asset.loss_given_fault >= 1.01 * asset.cost and asset.loss_given_fault > 0:
        stakes += f", or {asset.loss_given_fault:,.0f} with the equipment it would take with it"
    return f"{stakes}."


def _for_transformer(condition: Any, life: Any) -> _Advice:
    if condition is None:
        return _Advice(Action.TEST_FIRST, "No test of it is on record.")
    why = condition.reason.rstrip(".") + "."
    why = why[0].upper() + why[1:]
    if life is not None and condition.action in _DISPLACES.get(life.action, ()):
        is_worn = life.condition in ("poor", "very poor")
        cause = f"Its health is {life.condition}." if is_worn else "Its paper is nearly spent."
        return _Advice(Action(life.action), f"{cause} {why}")
    return _Advice(Action(condition.action), why)


def _for_line(outlook: Any) -> _Advice:
    if outlook is None or outlook.days_observed == outlook.failures == 0:
        return _Advice(Action.COLLECT_OUTAGE_RECORDS, "It has no outage history of its own.")
    why = (
        f"Failures on record: {outlook.failures} in {outlook.days_observed:,.0f} days; "
        f"its rate is put at {outlook.relative_rate:.1f} times that of similar lines."
    )
    needs_attention = outlook.failures > 0 and (
        outlook.relative_rate >= _WORSE_THAN_PEERS
        or outlook.cumulative_hazard_1y >= _FREQUENT_TRIPS_A_YEAR
    )
    if not needs_attention:
        return _Advice(Action.ROUTINE_PATROL, why)
    share, cause = max((getattr(outlook, f"{cause}_share"), cause) for cause in CAUSES)
    if np.isnan(share):
        return _Advice(Action.FIND_THE_CAUSE, f"{why} No cause is on record.")
    likeliest = f"Likeliest cause: {cause.replace('_', ' ')} ({share:.0%})."
    return _Advice(_REMEDIES[cause], f"{why} {likeliest}")


def _for_breaker(breaker: Any, settings: GridSettings) -> _Advice:
    if np.isnan(breaker.risk_removed):
        return _Advice(Action.CORRECT_LINKS, "Without exactly two neighbours it cannot be scored.")
    why = f"It separates {breaker.from_sector_id} from {breaker.to_sector_id}."
    if breaker.operations:
        why += f" Failed commands on record: {breaker.failures} of {breaker.operations}."
    if breaker.probability > _WORSE_THAN_PEERS * settings.default_breaker_probability:
        return _Advice(Action.OVERHAUL, why)
    if breaker.probability_source == "default":
        return _Advice(Action.TRIP_TEST, f"{why} No operation of it is on record.")
    return _Advice(Action.ROUTINE_MAINTENANCE, why)
