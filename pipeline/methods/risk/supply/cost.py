"""What a failure costs in supply: by the power flow, the network or the partners, never two."""

from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.risk.supply.settings import SupplySettings
from pipeline.words import Message, say, sentences

POWER_FLOW, NETWORK = "power flow", "network"
_WORTH_SAYING_MVA = 0.05
_TOLD = [
    *("partners", "partners_out", "group_peak_mva", "shortfall_mva", "transfer_mva", "load_basis"),
    *("outage_hours", "added_mw", "lasting_mw", "limiting_id", "is_idle"),
]


def supply_costs(assets: pd.DataFrame, settings: SupplySettings) -> pd.DataFrame:
    """Return the figures of mart.supply_risk, for those of `assets` that have any.

    `assets` has kind, yearly_faults and outage_hours, and the columns of `parallel.shortfalls`, of
    `network.CutOff` and of `with_contingencies`, each blank where it does not apply.
    """
    assets = assets[assets[["sector_mva", "mean_shortfall_mva", "added_mw"]].notna().any(axis=1)]
    shortfall, transfer = assets["mean_shortfall_mva"], assets["transfer_mva"].fillna(0)
    # A model that draws no load through a transformer has nothing to say of its loss.
    is_drawn = shortfall.isna() | (assets["flow_mw"] > 0) | (assets["added_mw"] > 0)
    by_flow = assets["lasting_mw"].notna() & is_drawn

    # A wait for a repair is long enough for the rest of the sector to be switched back in.
    cut_off = assets["added_mw"].where(by_flow, assets["alone_mva"].fillna(assets["sector_mva"]))
    waiting = np.minimum((cut_off - transfer).clip(lower=0), assets["lasting_mw"].fillna(np.inf))
    tripped, spread = (assets[name].fillna(0) for name in ("sector_mva", "spread_mva"))
    tripped = np.fmax(tripped * assets["power_factor"], cut_off).where(by_flow, tripped)

    # With no power flow, the network knows what is connected, but not what it can carry, and the
    # parallel rule knows only the latter. The network is believed unless partners would be
    # overloaded, or it draws no load behind the transformer.
    is_alone = assets["partners"] + assets["partners_out"] == 0
    by_network = (
        by_flow
        | shortfall.isna()
        | ((cut_off > 0) & (is_alone | (waiting >= shortfall)))
        | (is_alone & (assets["is_bypassed"] == 1))
    )
    over_year = (assets["mean_lasting_mw"] / assets["lasting_mw"]).where(by_flow).fillna(1)
    lasting = (waiting * over_year).where(by_network, shortfall)
    switched = (tripped + spread - waiting.where(by_network, cut_off)).fillna(0).clip(lower=0)
    switched *= assets["mean_load_share"].where(by_flow, 1)
    worst = np.maximum(assets["shortfall_mva"].mask(by_network, 0), tripped)
    lasting, switched, worst = (
        mva.mask(assets["is_idle"], 0) for mva in (lasting, switched, worst)
    )
    energy = lasting * assets["outage_hours"] + switched * settings.switching_hours

    to_move = waiting.where(by_flow | (by_network & is_alone), assets["to_move_mva"])
    costs = pd.DataFrame(
        {
            "basis": assets["load_basis"].mask(by_network, NETWORK).mask(by_flow, POWER_FLOW),
            "unserved_mva": worst,
            "unserved_mwh": energy,
            "lasting_mva": lasting,
            "cost_per_failure": energy * settings.value_of_lost_load,
            "supply_loss": assets["yearly_faults"] * energy * settings.value_of_lost_load,
            "load_to_move_mva": to_move.where(assets["is_unfit"] & ~assets["is_idle"]),
        }
    )
    is_unplaced = ~by_network & (assets["has_substation"] == 0)
    told = assets[_TOLD].assign(**costs, switched=switched, is_unplaced=is_unplaced)
    reasons = [_reason(asset, settings) for asset in told.astype(object).itertuples()]
    return costs.assign(
        supply_reason=pd.Series(reasons, costs.index, object),
        is_supply_assumed=is_unplaced | (costs["basis"] == "assumed load"),
    )


def usual_supply_costs(assets: pd.DataFrame, settings: SupplySettings) -> pd.DataFrame:
    """Return the same once all but the spares are back in service, with names that begin `usual_`.

    A plan rests on these: no transformer is bought because its partner is out this month.
    """
    over_year = (assets["mean_lasting_mw"] / assets["lasting_mw"]).fillna(1)
    usual = assets.assign(
        partners=assets["partners"] + assets["partners_out"],
        partners_out=0,
        mean_shortfall_mva=assets["usual_shortfall_mva"],
        alone_mva=assets["usual_alone_mva"],
        added_mw=assets["usual_lasting_mw"] + assets["added_mw"] - assets["lasting_mw"],
        lasting_mw=assets["usual_lasting_mw"],
        mean_lasting_mw=assets["usual_lasting_mw"] * over_year,
        is_idle=assets["is_spare"],
    )
    costs = supply_costs(usual[usual["kind"] == "transformer"], settings)
    return costs[["basis", "lasting_mva", "cost_per_failure"]].add_prefix("usual_")


def _reason(asset: Any, settings: SupplySettings) -> Message:
    if asset.is_idle:
        return say("supply.idle")
    said = []
    if asset.load_to_move_mva > 0:
        said.append(say("supply.move_first", mva=asset.load_to_move_mva))
    elif asset.load_to_move_mva == 0 and asset.partners_out > 0 and asset.shortfall_mva > 0:
        said.append(say("supply.goes_first"))
    if asset.basis == POWER_FLOW:
        said += _shedding(asset)
    elif asset.basis != NETWORK:
        said.append(_backing(asset))
    elif asset.lasting_mva:
        said.append(say("supply.cut_off", mva=asset.lasting_mva, hours=asset.outage_hours))
    else:
        said.append(say("supply.no_wait"))
    if asset.partners_out > 0:
        said.append(say("supply.partners_out", count=asset.partners_out))
    if asset.is_unplaced:
        said.append(say("supply.unplaced"))
    if asset.basis == "assumed load":
        said.append(say("supply.assumed", share=settings.assumed_load_share))
    if asset.switched >= _WORTH_SAYING_MVA:
        said.append(say("supply.switched", mva=asset.switched))
    return sentences(*said)


def _shedding(asset: Any) -> list[Message]:
    said = [say("supply.shed" if asset.added_mw else "supply.no_shed", mw=asset.added_mw)]
    if asset.added_mw and isinstance(asset.limiting_id, str):
        said.append(say("supply.limited", asset_id=asset.limiting_id))
    if asset.lasting_mw < asset.added_mw:
        said.append(say("supply.restored", mw=asset.added_mw - asset.lasting_mw))
    if asset.lasting_mva:
        said.append(say("supply.waits", mw=asset.lasting_mva, hours=asset.outage_hours))
    # The model's loads may be lighter than the true ones.
    if asset.load_basis == "measured load" and asset.shortfall_mva > asset.added_mw:
        said.append(say("supply.by_readings", mva=asset.shortfall_mva))
    return said


def _backing(asset: Any) -> Message:
    backing = say("supply.partners" if asset.partners else "supply.alone", count=asset.partners)
    if asset.transfer_mva > 0:
        backing = say("supply.transfer", backing=backing, mva=asset.transfer_mva)
    key = "supply.unserved" if asset.shortfall_mva else "supply.carried"
    load = {"mva": asset.shortfall_mva, "peak": asset.group_peak_mva}
    return say(key, backing=backing, hours=asset.outage_hours, **load)
