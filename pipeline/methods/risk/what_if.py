"""The change in yearly risk if work is done, a spare is bought or the load grows."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from pipeline.methods.risk.losses import by_substation
from pipeline.methods.risk.settings import GridSettings

SYSTEM = "(all)"


class UnknownAssetError(ValueError):
    """A scenario names something that it cannot apply to."""


@dataclass(frozen=True)
class Scenario:
    overhaul: Sequence[str] = ()
    replace: Sequence[str] = ()
    probability: float | None = None
    """Of those two kinds of asset afterwards; by default, the settings' figures."""
    spares: Sequence[str] = ()
    """For each spare bought, its group or one of the group's transformers."""
    load_growth: float = 0.0
    budget: float | None = None
    """The first year of the work plan for this budget is carried out."""


def after_work(assets: pd.DataFrame, scenario: Scenario, settings: GridSettings) -> pd.Series:
    """Each appraised asset's probability. The settings' figures never make an asset worse."""
    _check(assets, scenario)
    as_new = np.where(
        assets["kind"] == "breaker",
        settings.overhauled_breaker_probability,
        settings.new_unit_probability,
    )
    before, given = assets["probability"], scenario.probability
    is_chosen = assets["asset_id"].isin([*scenario.overhaul, *scenario.replace])
    return before.mask(is_chosen, before.clip(upper=as_new) if given is None else given)


def after_jobs(assets: pd.DataFrame, losses: pd.DataFrame, jobs: pd.DataFrame) -> pd.DataFrame:
    """The assets once these rows of the work plan are done. Risk goes with probability."""
    keys = ["kind", "asset_id"]
    removed = jobs.groupby(keys)["risk_removed"].sum()
    done = losses.join(removed.rename("removed"), on=keys, how="inner").set_index(keys)
    usual = done["probability"] * (done["loss_given_fault"] + done["usual_cost_per_failure"])
    share = done["removed"] / usual.fillna(done["yearly_expected_loss"])
    share = share.clip(upper=1).rename("share")
    left = 1 - assets.join(share, on=keys)["share"].fillna(0)
    bought = [name.rpartition(" #")[0] for name in jobs.loc[jobs["kind"] == "spare", "asset_id"]]
    return with_spares(assets.assign(probability=assets["probability"] * left), bought)


def with_spares(assets: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The assets, and a spare that cannot fail for each of the groups or transformers named."""
    grouped = assets[assets["spare_group"].notna()]
    groups = dict(zip(grouped["asset_id"], grouped["spare_group"], strict=True))
    groups |= {group: group for group in groups.values()}
    for name in names:
        if name not in groups:
            raise UnknownAssetError(
                f"No spare group, or transformer in one, is called {name!r}."
                f"{_hint(name, groups)} mart.spares lists the groups."
            )
    spares = pd.DataFrame({"spare_group": [groups[name] for name in names]}, dtype="str").assign(
        kind="transformer", is_spare=True, in_network=False, probability=0.0, cost=0.0
    )
    spares = spares.assign(is_idle=True, is_unfit=False, is_out=True)
    return pd.concat([assets, spares], ignore_index=True)


def compare(before: pd.DataFrame, after: pd.DataFrame, settings: GridSettings) -> pd.DataFrame:
    """From two `Losses.assets`: the risks of the whole system, then of each substation affected."""
    now, then = (by_substation(losses).set_index("substation") for losses in (before, after))
    supply = pd.DataFrame(
        {"supply_before": now["supply_risk"], "supply_after": then["supply_risk"]}
    )
    supply = supply.loc[now.index]
    risks = pd.DataFrame(
        {
            "risk_before": now["risk"] + supply["supply_before"].fillna(0),
            "risk_after": then["risk"][now.index] + supply["supply_after"].fillna(0),
        }
    )
    risks = risks.assign(change=risks["risk_after"] - risks["risk_before"]).join(supply)
    noise = settings.max_unexplored * risks["risk_before"]
    affected = risks[risks["change"].abs() > noise].sort_values("change")
    whole = risks.sum().where(risks.notna().any() | risks.empty).to_frame(SYSTEM).T
    return pd.concat([whole, affected]).reset_index(names="substation")


def _check(assets: pd.DataFrame, scenario: Scenario) -> None:
    kinds = dict(zip(assets["asset_id"], assets["kind"], strict=True))
    for asset_id in (*scenario.overhaul, *scenario.replace):
        if asset_id not in kinds:
            raise UnknownAssetError(
                f"No asset in service is called {asset_id!r}.{_hint(asset_id, kinds)}"
            )
        if asset_id in scenario.overhaul and kinds[asset_id] != "breaker":
            raise UnknownAssetError(
                f"{asset_id} is not a breaker: replace it instead of overhauling it."
            )


def _hint(name: str, known: dict[str, str]) -> str:
    similar = get_close_matches(name, known)
    return f" Did you mean {' or '.join(similar)}?" if similar else ""
