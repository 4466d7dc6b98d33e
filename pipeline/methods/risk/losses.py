"""What each asset and substation stands to lose in a year, in equipment and in supply."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.methods.risk.sectors.network import network_risk
from pipeline.methods.risk.sectors.topology import NOT_EQUIPMENT, problems
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.risk.supply.cost import supply_costs, usual_supply_costs
from pipeline.methods.risk.supply.customers import (
    continuity_shares,
    customers_cut_off,
    lacks_customers,
)
from pipeline.methods.risk.supply.network import cut_off
from pipeline.methods.risk.supply.settings import SupplySettings
from pipeline.methods.risk.supply.spares import count_spares, outage_hours

NO_SUBSTATION = "(none)"


@dataclass(frozen=True)
class Losses:
    assets: pd.DataFrame
    """The appraised assets, with equipment_loss, supply_loss and their sum, yearly_expected_loss.

    A breaker's is what a perfect one would save. The assets whose faults it spreads count that too.
    """
    sectors: pd.DataFrame
    accidents: pd.DataFrame
    spares: pd.DataFrame
    problems: pd.DataFrame


def expected_losses(
    assets: pd.DataFrame, links: pd.DataFrame, grid: GridSettings, supply: SupplySettings
) -> Losses:
    """`assets` are appraised, and have been through `with_shortfalls` and `with_contingencies`."""
    inside, outside = (
        assets[assets["in_network"]].reset_index(drop=True),
        assets[~assets["in_network"]],
    )
    network = network_risk(inside.assign(component_id=inside["asset_id"]), links, grid)
    dark = cut_off(inside, network, grid.max_unexplored)
    breakers = network.breakers.assign(equipment_loss=network.breakers["risk_removed"])
    # Outside the network, the only equipment that a fault can take is the asset itself.
    outside = outside.assign(
        yearly_faults=outside["probability"],
        equipment_loss=outside["probability"] * outside["cost"],
        loss_given_fault=outside["cost"],
        may_be_understated=False,
    )
    customers = customers_cut_off(inside, network, grid.max_unexplored)
    uncounted = problems(
        inside.loc[lacks_customers(inside) & inside["customers"].notna().any(), "asset_id"],
        "missing customers",
        "warning",
        "Other loads state theirs. Until all do, the network gives no shares of DEC and FEC.",
    )
    active_mw = inside["load_mw"].fillna(inside["load_mva"]).clip(lower=0).sum()
    inside = pd.concat([network.components, breakers]).join(dark.components).join(customers)
    inside["power_factor"] = active_mw / (inside["load_mva"].sum() or np.nan)
    losses = pd.concat([inside, outside], ignore_index=True)

    is_transformer = losses["kind"] == "transformer"
    spares = count_spares(losses[is_transformer & losses["retired_on"].isna()], supply)
    wait = losses["spare_group"].map(outage_hours(spares, supply)).astype(float)
    losses["outage_hours"] = wait.fillna(supply.transformer_repair_hours).where(
        is_transformer, supply.repair_hours
    )
    losses = losses.join(supply_costs(losses, supply)).join(usual_supply_costs(losses, supply))
    losses = losses.join(continuity_shares(losses, grid, supply))
    losses["is_supply_assumed"] = losses["is_supply_assumed"].eq(True)
    switching_cost = supply.switching_hours * supply.value_of_lost_load
    losses["supply_loss"] = losses["supply_loss"].fillna(losses["spared_mva"] * switching_cost)
    losses["yearly_expected_loss"] = losses["equipment_loss"] + losses["supply_loss"].fillna(0)

    by_sector = losses.groupby("sector_id")["supply_loss"].sum(min_count=1)
    sectors = network.sectors.assign(supply_risk=network.sectors["sector_id"].map(by_sector))
    accidents = network.accidents.assign(unserved_mva=dark.accident_mva)
    # An accident costs what its root's faults do on average, but with its own spread for the mean.
    root = accidents["root_sector_id"]
    mean_cost = root.map(by_sector) / root.map(sectors.set_index("sector_id")["fault_probability"])
    mean_mva = (losses["sector_mva"] + losses["spread_mva"]).groupby(losses["sector_id"]).first()
    beyond_mean = (accidents["unserved_mva"] - root.map(mean_mva)).astype(float).fillna(0)
    accidents["supply_cost"] = (mean_cost.astype(float) + beyond_mean * switching_cost).round(2)
    found = pd.concat([network.problems, dark.problems, uncounted], ignore_index=True)
    return Losses(losses, sectors, accidents, spares, found)


def by_substation(losses: pd.DataFrame) -> pd.DataFrame:
    """Each substation's sum, over the faults that start there."""
    assets = losses[~losses["kind"].isin(["breaker", *NOT_EQUIPMENT])]
    sums = (
        pd.DataFrame(
            {
                "substation": assets["substation"].fillna(NO_SUBSTATION),
                "assets": 1,
                "risk": assets["risk"].where(assets["in_network"], assets["equipment_loss"]),
                "network_risk": assets["risk"],
                "external_risk": assets["external_risk"],
                "supply_risk": assets["supply_loss"],
                "has_supply_risk": assets["supply_loss"].notna(),
                "may_be_understated": assets["may_be_understated"],
                "synthetic": assets["provenance"] == "synthetic",
                "own": assets["provenance"] == "own",
            }
        )
        .groupby("substation", as_index=False)
        .sum()
        .sort_values(["risk", "substation"], ascending=[False, True], ignore_index=True)
    )
    has = [sums.pop("synthetic") > 0, sums.pop("own") > 0]
    supply_risk = sums["supply_risk"].where(sums.pop("has_supply_risk") > 0)
    return sums.assign(
        rank=np.arange(1, len(sums) + 1),
        supply_risk=supply_risk,
        may_be_understated=sums["may_be_understated"] > 0,
        provenance=np.select(has, ["synthetic", "own"], "published"),
    )
