"""The change in risk if breakers are overhauled or other assets replaced."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import pandas as pd

from pipeline.methods.grid.losses import by_substation, expected_losses
from pipeline.methods.grid.settings import GridSettings

SYSTEM = "(all)"


@dataclass(frozen=True)
class Comparison:
    changes: pd.DataFrame
    """asset_id, kind, probability_before and probability_after, for each asset worked on."""
    risks: pd.DataFrame
    """substation, risk_before, risk_after and change: the whole system, then those affected."""
    may_be_understated: bool


def compare(
    assets: pd.DataFrame,
    links: pd.DataFrame,
    overhaul: Sequence[str],
    replace: Sequence[str],
    settings: GridSettings,
    probability: float | None = None,
) -> Comparison:
    """Scores the appraised assets as they are, and with the work done.

    The work brings each asset to `probability`, if given. Otherwise it brings it to the settings'
    figure for new or overhauled equipment, and leaves alone one that is already better.
    """
    _check(assets, overhaul, replace)
    is_breaker = assets["kind"] == "breaker"
    is_chosen = assets["asset_id"].isin([*overhaul, *replace])
    as_new = is_breaker.map(
        {True: settings.overhauled_breaker_probability, False: settings.new_unit_probability}
    )
    before = assets["probability"]
    after = before.mask(
        is_chosen, before.clip(upper=as_new) if probability is None else probability
    )

    # An accident that merely slips under the threshold has not been saved.
    unfiltered = settings.model_copy(update={"risk_threshold": 0, "max_accidents": 1})
    now, then = (
        by_substation(
            expected_losses(assets.assign(probability=values), links, unfiltered)[0]
        ).set_index("substation")
        for values in (before, after)
    )
    risks = pd.DataFrame({"risk_before": now["risk"], "risk_after": then["risk"]})
    risks["change"] = risks["risk_after"] - risks["risk_before"]
    noise = settings.max_unexplored * risks["risk_before"]
    affected = risks[risks["change"].abs() > noise].sort_values("change")
    changes = assets[["asset_id", "kind"]].assign(
        probability_before=before, probability_after=after
    )
    return Comparison(
        changes[is_chosen].reset_index(drop=True),
        pd.concat([risks.sum().to_frame(SYSTEM).T, affected]).reset_index(names="substation"),
        may_be_understated=bool(now["may_be_understated"].any()),
    )


def _check(assets: pd.DataFrame, overhaul: Sequence[str], replace: Sequence[str]) -> None:
    kinds = dict(zip(assets["asset_id"], assets["kind"], strict=True))
    for asset_id in (*overhaul, *replace):
        if asset_id not in kinds:
            similar = get_close_matches(asset_id, kinds)
            hint = f" Did you mean {' or '.join(similar)}?" if similar else ""
            raise ValueError(f"No asset in service is called {asset_id!r}.{hint}")
        if asset_id in overhaul and kinds[asset_id] != "breaker":
            raise ValueError(f"{asset_id} is not a breaker: replace it instead of overhauling it.")
