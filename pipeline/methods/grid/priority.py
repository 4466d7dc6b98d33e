"""Transformers, lines and breakers in one list by yearly expected loss."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.grid.settings import GridSettings
from pipeline.methods.vocabulary import Action, Advice

_WORSE_THAN_PEERS = 1.5


def maintenance_priority(
    losses: pd.DataFrame, advisers: Mapping[str, Callable[[str], Advice]], settings: GridSettings
) -> pd.DataFrame:
    """Ranks `losses`. `advisers` gives the advice on a transformer or a line, from its id."""
    is_ranked = (
        losses["kind"].isin(["transformer", "line", "breaker"]) & losses["retired_on"].isna()
    )
    ranked = losses[is_ranked].sort_values(
        ["yearly_expected_loss", "kind", "asset_id"], ascending=[False, True, True]
    )

    advice = []
    for asset in ranked.astype(object).itertuples():
        if asset.kind == "breaker":
            found = _for_breaker(asset, settings)
        else:
            found = advisers[asset.kind](asset.asset_id)
        caveat = " The loss may be understated: see network_problems." * asset.may_be_understated
        advice.append(
            (found.action.value, found.action.pt, f"{_chance_and_cost(asset)} {found.why}{caveat}")
        )

    kept = ["asset_id", "kind", "substation", "yearly_expected_loss", "probability", "cost"]
    table = ranked[[*kept, "in_network", "provenance"]].assign(
        rank=np.arange(1, len(ranked) + 1),
        uses_defaults=ranked[["probability_source", "cost_source"]].eq("default").any(axis=1),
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
    return f"{stakes}."


def _for_breaker(breaker: Any, settings: GridSettings) -> Advice:
    if np.isnan(breaker.risk_removed):
        return Advice(Action.CORRECT_LINKS, "Without exactly two neighbours it cannot be scored.")
    why = f"It separates {breaker.from_sector_id} from {breaker.to_sector_id}."
    if breaker.operations:
        why += f" Failed commands on record: {breaker.failures} of {breaker.operations}."
    if breaker.probability > _WORSE_THAN_PEERS * settings.default_breaker_probability:
        return Advice(Action.OVERHAUL, why)
    if breaker.probability_source == "default":
        return Advice(Action.TRIP_TEST, f"{why} No operation of it is on record.")
    return Advice(Action.ROUTINE_MAINTENANCE, why)
