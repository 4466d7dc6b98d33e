"""What each asset and substation stands to lose in a year, in the network or outside it."""

import numpy as np
import pandas as pd

from pipeline.methods.grid.network import NetworkRisk, network_risk
from pipeline.methods.grid.settings import GridSettings

NO_SUBSTATION = "(none)"


def expected_losses(
    assets: pd.DataFrame, links: pd.DataFrame, settings: GridSettings
) -> tuple[pd.DataFrame, NetworkRisk]:
    """The appraised assets with `yearly_expected_loss`, and the risk of the network among them.

    An asset outside the network can lose only itself. A breaker's loss is what a perfect one would
    save, which the components whose faults it lets through count too.
    """
    inside, outside = assets[assets["in_network"]], assets[~assets["in_network"]]
    network = network_risk(inside.assign(component_id=inside["asset_id"]), links, settings)
    parts = [
        network.components,
        network.breakers.assign(yearly_expected_loss=network.breakers["risk_removed"]),
        outside.assign(
            yearly_expected_loss=outside["probability"] * outside["cost"],
            loss_given_fault=outside["cost"],
            may_be_understated=False,
        ),
    ]
    return pd.concat(parts, ignore_index=True), network


def by_substation(losses: pd.DataFrame) -> pd.DataFrame:
    """Each substation's sum, over the faults that start there."""
    assets = losses[losses["kind"] != "breaker"]
    sums = (
        pd.DataFrame(
            {
                "substation": assets["substation"].fillna(NO_SUBSTATION),
                "assets": 1,
                "risk": assets["risk"].where(assets["in_network"], assets["yearly_expected_loss"]),
                "network_risk": assets["risk"],
                "external_risk": assets["external_risk"],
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
    return sums.assign(
        rank=np.arange(1, len(sums) + 1),
        may_be_understated=sums["may_be_understated"] > 0,
        provenance=np.select(has, ["synthetic", "own"], "published"),
    )
