"""Each asset's expected share of DEC and FEC (SAIDI and SAIFI), where customers are known."""

import numpy as np
import pandas as pd

from pipeline.methods.risk.sectors.network import NetworkRisk
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.risk.supply.cost import NETWORK, POWER_FLOW
from pipeline.methods.risk.supply.network import cut_off
from pipeline.methods.risk.supply.settings import SupplySettings

_CUT_OFF = {f"{name}_mva": f"{name}_customers" for name in ("sector", "spread", "alone")}


def lacks_customers(components: pd.DataFrame) -> pd.Series:
    """Mark the loads that state no customers."""
    has_load = components["load_mva"].fillna(components["load_mw"]) > 0
    return has_load & components["customers"].isna()


def customers_cut_off(
    components: pd.DataFrame, network: NetworkRisk, max_unexplored: float
) -> pd.DataFrame:
    """Count as `cut_off` counts load. All is blank unless every load states its customers."""
    if lacks_customers(components).any() or components["customers"].isna().all():
        return pd.DataFrame(np.nan, components.index, list(_CUT_OFF.values()))
    as_load = components.assign(load_mva=components["customers"].astype(float))
    found = cut_off(as_load, network, max_unexplored).components
    return found[list(_CUT_OFF)].rename(columns=_CUT_OFF)


def continuity_shares(
    assets: pd.DataFrame, grid: GridSettings, supply: SupplySettings
) -> pd.DataFrame:
    """Return dec_hours and fec, a year. Where part of a load is shed, so is that of its customers.

    `assets` has the columns of `supply_costs` and `customers_cut_off`.
    """
    stated = assets["customers"].astype(float)
    stated = stated.mask(np.full(len(assets), lacks_customers(assets).any()))
    served = grid.customers_served or stated.sum() or np.nan
    by_flow, by_network = assets["basis"] == POWER_FLOW, assets["basis"] == NETWORK

    # The parallel groups of a substation share its customers by their peaks.
    station = assets["substation"]
    local = station.map(grid.substation_customers).astype(float)
    local = local.fillna(stated.groupby(station).transform("sum", min_count=1))
    peaks = assets["group_peak_mva"].mask(assets["group"].duplicated()).groupby(station)
    of_group = local * assets["group_peak_mva"] / peaks.transform("sum")

    alone = assets["alone_customers"].fillna(assets["sector_customers"])
    alone_mva = assets["alone_mva"].fillna(assets["sector_mva"])
    shed_mw = assets["lasting_mw"] * assets["mean_load_share"]
    first, waiting, of_mva = (
        flow.where(by_flow, network.where(by_network, parallel))
        for flow, network, parallel in (
            (assets["added_customers"], alone, of_group),
            (assets["lasting_customers"], alone, of_group),
            (shed_mw, alone_mva, assets["group_mean_mva"]),
        )
    )
    first *= (assets["shortfall_mva"] / assets["group_peak_mva"]).mask(by_flow | by_network, 1)
    waiting *= (assets["lasting_mva"] / of_mva).fillna(0).clip(upper=1)
    tripped = np.maximum(first, assets["sector_customers"].fillna(0))
    tripped += assets["spread_customers"].fillna(0)
    if supply.switching_hours * 60 < grid.sustained_minutes:
        tripped = waiting
    hours = waiting * assets["outage_hours"] + (tripped - waiting) * supply.switching_hours
    yearly = assets["yearly_faults"].mask(assets["is_idle"], 0) / served
    return pd.DataFrame({"dec_hours": yearly * hours, "fec": yearly * tripped})
