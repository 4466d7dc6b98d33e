"""What a failure costs in supply, by the network or by the transformers in parallel: never both."""

from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.supply.settings import SupplySettings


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
        supply_reason=pd.array(reasons, dtype="str"),
        is_supply_assumed=is_unplaced | (costs["basis"] == "assumed load"),
    )


def _reason(asset: Any, settings: SupplySettings) -> str:
    wait = f"for {asset.outage_hours:,.0f} hours"
    if asset.basis != "network":
        said = [_backing(asset, wait)]
    elif asset.lasting:
        said = [f"Its failure cuts {asset.lasting:,.1f} MVA off from every source {wait}."]
    else:
        said = ["No load has to wait for its repair."]
    if asset.is_unplaced:
        said.append("It has no substation on record, so it is taken to stand alone.")
    if asset.basis == "assumed load":
        said.append(f"Its load is assumed at {settings.assumed_load_share:.0%} of rating.")
    if asset.switched >= 0.05:
        said.append(f"Tripping also cuts off a mean {asset.switched:,.1f} MVA until switching.")
    return " ".join(said)


def _backing(asset: Any, wait: str) -> str:
    backing = (
        f"With {asset.partners:.0f} in parallel" if asset.partners else "With none in parallel"
    )
    if asset.transfer_mva > 0:
        backing += f" and {asset.transfer_mva:g} MVA of transfer"
    peak = f"a peak load of {asset.group_peak_mva:,.1f} MVA"
    if not asset.shortfall_mva:
        return f"{backing}, {peak} can be carried without it."
    return f"{backing}, up to {asset.shortfall_mva:,.1f} MVA of {peak} goes unserved {wait}."
