"""What a failure costs in supply, by the network or by the transformers in parallel: never both."""

from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.risk.supply.settings import SupplySettings
from pipeline.words import Message, say, sentences


def supply_costs(assets: pd.DataFrame, settings: SupplySettings) -> pd.DataFrame:
    """The figures of mart.supply_risk, for those of `assets` that have any.

    `assets` has kind, yearly_faults and outage_hours, and the columns of `parallel.shortfalls` and
    of `network.CutOff`, each blank where it does not apply.
    """
    assets = assets[assets["sector_mva"].notna() | assets["mean_shortfall_mva"].notna()]
    # A transformer's wait is long enough for the rest of its sector to be switched back in.
    cut_off = assets["alone_mva"].fillna(assets["sector_mva"])
    tripped = assets["sector_mva"].fillna(0)
    switched = (tripped - cut_off + assets["spread_mva"]).fillna(0).clip(lower=0)
    waiting = (cut_off - assets["transfer_mva"].fillna(0)).clip(lower=0)

    # The network knows what is connected, but not what it can carry, and the parallel rule knows
    # only the latter. The network is believed unless partners would be overloaded, or it draws no
    # load behind the transformer.
    shortfall, is_alone = assets["mean_shortfall_mva"], assets["partners"] == 0
    by_network = (
        shortfall.isna()
        | ((cut_off > 0) & (is_alone | (waiting >= shortfall)))
        | (is_alone & (assets["is_bypassed"] == 1))
    )
    lasting = waiting.where(by_network, shortfall)
    switched += (cut_off - waiting).where(by_network, 0)
    energy = lasting * assets["outage_hours"] + switched * settings.switching_hours
    costs = pd.DataFrame(
        {
            "basis": assets["load_basis"].mask(by_network, "network"),
            "unserved_mva": np.maximum(assets["shortfall_mva"].mask(by_network, 0), tripped),
            "unserved_mwh": energy,
            "cost_per_failure": energy * settings.value_of_lost_load,
            "supply_loss": assets["yearly_faults"] * energy * settings.value_of_lost_load,
        }
    )
    is_unplaced = ~by_network & (assets["has_substation"] == 0)
    told = assets[["partners", "group_peak_mva", "shortfall_mva", "transfer_mva", "outage_hours"]]
    told = told.assign(
        basis=costs["basis"], lasting=lasting, switched=switched, is_unplaced=is_unplaced
    )
    reasons = [_reason(asset, settings) for asset in told.astype(object).itertuples()]
    return costs.assign(
        supply_reason=pd.Series(reasons, costs.index, object),
        is_supply_assumed=is_unplaced | (costs["basis"] == "assumed load"),
    )


def _reason(asset: Any, settings: SupplySettings) -> Message:
    if asset.basis != "network":
        said = [_backing(asset)]
    elif asset.lasting:
        said = [say("supply.cut_off", mva=asset.lasting, hours=asset.outage_hours)]
    else:
        said = [say("supply.no_wait")]
    if asset.is_unplaced:
        said.append(say("supply.unplaced"))
    if asset.basis == "assumed load":
        said.append(say("supply.assumed", share=settings.assumed_load_share))
    if asset.switched >= 0.05:
        said.append(say("supply.switched", mva=asset.switched))
    return sentences(*said)


def _backing(asset: Any) -> Message:
    backing = say("supply.partners" if asset.partners else "supply.alone", count=asset.partners)
    if asset.transfer_mva > 0:
        backing = say("supply.transfer", backing=backing, mva=asset.transfer_mva)
    key = "supply.unserved" if asset.shortfall_mva else "supply.carried"
    load = {"mva": asset.shortfall_mva, "peak": asset.group_peak_mva}
    return say(key, backing=backing, hours=asset.outage_hours, **load)
