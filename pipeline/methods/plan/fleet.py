"""The transformers as the plan sees them: their chance of failing, and its cost, by year."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.plan.terms import Terms
from pipeline.methods.risk.supply.cost import NETWORK, POWER_FLOW

_OF_LIFE = ["effective_age_years", "due_year", "replacement_cost"]


class Exposure(NamedTuple):
    transformers: pd.DataFrame
    """Their rows of `Losses.assets`, with verdict, due_year, price and is_placeholder."""
    chance: np.ndarray
    """Of failing, by transformer and year, if nothing is done. The other two are alike."""
    lasting_mva: np.ndarray
    consequence: np.ndarray


def exposure(losses: pd.DataFrame, scores: Mapping[str, pd.DataFrame], terms: Terms) -> Exposure:
    rows = losses[(losses["kind"] == "transformer") & losses["retired_on"].isna()]
    rows = rows.reset_index(drop=True)
    verdicts, lives = (
        scores[name].set_index("transformer_id").reindex(rows["asset_id"]).set_axis(rows.index)
        for name in ("verdict", "transformer_life")
    )
    age, due_year, price = (lives[name].astype(float) for name in _OF_LIFE)
    is_priced = rows["replacement_cost"].notna() | (price.isna() & (rows["cost_source"] == "given"))
    rows = rows.assign(
        verdict=verdicts["verdict"],
        due_year=due_year,
        price=price.fillna(rows["cost"]),
        is_placeholder=~is_priced & (terms.life.replacement_cost is None),
    )
    ages = age.to_numpy() + np.arange(terms.years)[:, None]
    wear = np.nan_to_num(terms.lifetime(scores["life_model"], lives).failure_probability(ages, 1)).T
    chance = np.minimum(rows[["probability"]].to_numpy(float) + wear - wear[:, :1], 1)

    # What partners cannot carry grows faster than the load, so it is worked out for each year.
    in_step = rows[["usual_lasting_mva"]].fillna(0).to_numpy(float) * terms.growth
    by_partners = rows["usual_basis"].notna() & ~rows["usual_basis"].isin([NETWORK, POWER_FLOW])
    lasting = in_step.copy()
    lasting[by_partners] = np.reshape(
        rows.loc[by_partners, "yearly_shortfall_mva"].tolist(), (-1, terms.years)
    )
    per_mva = rows[["outage_hours"]].to_numpy(float) * terms.supply.value_of_lost_load
    supply = rows[["usual_cost_per_failure"]].fillna(0).to_numpy(float) * terms.growth
    supply += (lasting - in_step) * per_mva
    return Exposure(rows, chance, lasting, rows[["loss_given_fault"]].to_numpy(float) + supply)


def yearly_risk(losses: pd.DataFrame, fleet: Exposure, terms: Terms) -> np.ndarray:
    """Return the whole system's risk in each year, if nothing is done."""
    others = losses[~losses["kind"].isin(["transformer", "breaker"])]
    of_others = others["equipment_loss"].sum() + others["supply_loss"].sum() * terms.growth
    return (fleet.chance * fleet.consequence).sum(axis=0) + of_others
