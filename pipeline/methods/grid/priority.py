"""Transformers, lines and breakers in one list by yearly expected loss."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.vocabulary import Action, Advice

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

    advice = []
    for asset in ranked.astype(object).itertuples():
        if asset.kind == "breaker":
            found = _for_breaker(asset, asset.asset_id in to_overhaul, trip_test_cost)
        else:
            found = advisers[asset.kind](asset.asset_id)
        caveat = " The loss may be understated: see network_problems." * asset.may_be_understated
        advice.append(
            (found.action.value, found.action.pt, f"{_chance_and_cost(asset)} {found.why}{caveat}")
        )

    table = ranked[
        ["asset_id", "kind", "substation", *_OF_LOSS, "in_network", "provenance"]
    ].assign(
        rank=np.arange(1, len(ranked) + 1),
        uses_defaults=ranked[["probability_source", "cost_source"]].eq("default").any(axis=1)
        | ranked["is_supply_assumed"],
    )
    words = pd.DataFrame(advice, table.index, ["action", "action_pt", "reason"], dtype="str")
    return table.join(words).reset_index(drop=True)


def _chance_and_cost(asset: Any) -> str:
    chance, source = f"{100 * asset.probability:.3g}%", asset.probability_source
    if asset.kind == "breaker":
        return f"It fails to open on {chance} of commands ({source})."
    stakes = (
        f"{chance} chance a year of a damaging fault ({source}), "
        f"at a cost of {asset.cost:,.0f} ({asset.cost_source})"
    )
    if asset.loss_given_fault >= 1.01 * asset.cost and asset.loss_given_fault > 0:
        stakes += f", or {asset.loss_given_fault:,.0f} with the equipment it would take with it"
    if asset.cost_per_failure > 0:
        stakes += f", and {asset.cost_per_failure:,.0f} in lost supply ({asset.basis})"
        if asset.basis != "network" and not asset.has_substation:
            stakes += "; with no substation on record, it is taken to stand alone"
    elif asset.kind == "transformer" and not asset.rated_mva > 0 and np.isnan(asset.supply_loss):
        stakes += "; with no rated_mva, lost supply is not counted"
    return f"{stakes}."


def _for_breaker(breaker: Any, needs_overhaul: bool, trip_test_cost: float) -> Advice:
    if np.isnan(breaker.risk_removed):
        return Advice(Action.CORRECT_LINKS, "Without exactly two neighbours it cannot be scored.")
    why = f"It separates {breaker.from_sector_id} from {breaker.to_sector_id}."
    if breaker.operations:
        why += f" Failed commands on record: {breaker.failures} of {breaker.operations}."
    if needs_overhaul:
        return Advice(Action.OVERHAUL, why)
    if breaker.probability_source == "default":
        return Advice(Action.TRIP_TEST, f"{why} No operation of it is on record.")
    if breaker.yearly_expected_loss > trip_test_cost:
        return Advice(Action.TRIP_TEST, f"{why} More hangs on its opening than a test costs.")
    return Advice(Action.ROUTINE_MAINTENANCE, why)
