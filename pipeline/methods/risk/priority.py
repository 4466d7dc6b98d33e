"""Transformers, lines and breakers in one list by yearly expected loss."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.risk.supply.cost import NETWORK, POWER_FLOW
from pipeline.words import Advice, Message, joined, mart_columns, say, sentences
from pipeline.words.codes import Action

_OF_LOSS = ["yearly_expected_loss", "equipment_loss", "supply_loss", "probability", "cost"]


def maintenance_priority(
    losses: pd.DataFrame,
    advisers: Mapping[str, Callable[[str], Advice]],
    to_overhaul: set[str],
    trip_test_cost: float,
) -> pd.DataFrame:
    """Ranks `losses`. `advisers` gives the advice on a transformer or a line, from its id.

    `to_overhaul` are the breakers whose record calls for it, or whose overhaul pays for itself.
    """
    is_ranked = (
        losses["kind"].isin(["transformer", "line", "breaker"]) & losses["retired_on"].isna()
    )
    ranked = losses[is_ranked].sort_values(
        ["yearly_expected_loss", "kind", "asset_id"], ascending=[False, True, True]
    )

    actions, reasons = [], []
    for asset in ranked.astype(object).itertuples():
        if asset.kind == "breaker":
            found = _for_breaker(asset, asset.asset_id in to_overhaul, trip_test_cost)
        else:
            found = advisers[asset.kind](asset.asset_id)
        caveat = say("stakes.understated") if asset.may_be_understated else None
        actions.append(found.action)
        reasons.append(sentences(_chance_and_cost(asset), found.why, caveat))

    table = ranked[
        ["asset_id", "kind", "substation", *_OF_LOSS, "in_network", "provenance"]
    ].assign(
        rank=np.arange(1, len(ranked) + 1),
        uses_defaults=ranked[["probability_source", "cost_source"]].eq("default").any(axis=1)
        | ranked["is_supply_assumed"],
    )
    words = pd.DataFrame(mart_columns(action=actions, reason=reasons), table.index, dtype="str")
    return table.join(words).reset_index(drop=True)


def _chance_and_cost(asset: Any) -> Message:
    chance, source = 100 * asset.probability, say(f"source.{asset.probability_source}")
    if asset.kind == "breaker":
        return say("breaker.chance", chance=chance, source=source)
    cost = {"cost": asset.cost, "cost_source": say(f"source.{asset.cost_source}")}
    clauses = [say("stakes.fault", chance=chance, source=source, **cost)]
    if asset.loss_given_fault >= 1.01 * asset.cost and asset.loss_given_fault > 0:
        clauses.append(say("stakes.spread", cost=asset.loss_given_fault))
    if asset.cost_per_failure > 0:
        basis = say(f"source.{asset.basis}")
        clauses.append(say("stakes.supply", cost=asset.cost_per_failure, source=basis))
        if asset.basis not in (NETWORK, POWER_FLOW) and not asset.has_substation:
            clauses.append(say("stakes.unplaced"))
    elif asset.kind == "transformer" and not asset.rated_mva > 0 and np.isnan(asset.supply_loss):
        clauses.append(say("stakes.unrated"))
    return joined([*clauses, "."], "")


def _for_breaker(breaker: Any, needs_overhaul: bool, trip_test_cost: float) -> Advice:
    if np.isnan(breaker.risk_removed):
        return Advice(Action.CORRECT_LINKS, say("breaker.unlinked"))
    why = say("breaker.separates", one=breaker.from_sector_id, other=breaker.to_sector_id)
    if breaker.operations:
        record = say("breaker.record", failures=breaker.failures, operations=breaker.operations)
        why = sentences(why, record)
    if needs_overhaul:
        return Advice(Action.OVERHAUL, sentences(why, say("breaker.overhaul")))
    if breaker.probability_source == "default":
        return Advice(Action.TRIP_TEST, sentences(why, say("breaker.no_record")))
    if breaker.yearly_expected_loss > trip_test_cost:
        return Advice(Action.TRIP_TEST, sentences(why, say("breaker.worth_a_test")))
    return Advice(Action.ROUTINE_MAINTENANCE, why)
