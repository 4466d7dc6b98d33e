"""The work that could be done: what each piece costs, and the risk that it removes in each year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.methods.plan.settings import COST_SHARES, PlanSettings
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.scores.life.lifetime import Weibull
from pipeline.words.codes import Action, Remedy, Verdict

_WORSE_THAN_PEERS = 1.5
_UNSETTLED = [Verdict.RESAMPLE, Verdict.INVESTIGATE, Verdict.TAKE_OUT]
_CALLING_FOR_WORK = [Verdict.MAINTAIN, Verdict.INVESTIGATE, Verdict.TAKE_OUT]
_ASSET = ["asset_id", "kind", "substation", "provenance"]


@dataclass(frozen=True)
class Jobs:
    table: pd.DataFrame
    """asset_id, kind, substation, provenance, remedy and cost; and

    yearly_cost  the cost spread over the life of the work, with interest
    due          the index of the year from which it is called for; infinite if it never is
    is_take_out  it cannot wait
    trusted      the share of the risk removed that may justify it
    """
    risk_removed: np.ndarray
    """By job and year: money a year, once the job is done."""

    @classmethod
    def none(cls) -> "Jobs":
        return cls(pd.DataFrame(columns=["asset_id"]), np.empty((0, 0)))

    @classmethod
    def joined(cls, first: "Jobs", *others: "Jobs") -> "Jobs":
        parts = [first, *(other for other in others if len(other.table))]
        table = pd.concat([part.table for part in parts], ignore_index=True)
        return cls(table, np.concatenate([part.risk_removed for part in parts]))


def yearly_share(life_years: float, settings: PlanSettings) -> float:
    """The equal yearly payment that pays off a cost of 1, the first being made at once."""
    discount = 1 / (1 + settings.discount_rate)
    return (1 - discount) / (1 - discount**life_years) if discount < 1 else 1 / life_years


def replacements(
    transformers: pd.DataFrame,
    weibull: Weibull,
    life_years: float,
    grid: GridSettings,
    settings: PlanSettings,
) -> Jobs:
    """One for each of `transformers`, as `plan.work_plan` describes them."""
    age = transformers[["effective_age_years"]].to_numpy(float) + np.arange(settings.years)
    wear = np.nan_to_num(weibull.failure_probability(age, 1))
    chance = np.minimum(transformers[["probability"]].to_numpy(float) + wear - wear[:, :1], 1)
    saved = np.maximum(chance - grid.new_unit_probability, 0)
    is_condemned = transformers["verdict"] == Verdict.REPLACE
    # No transformer is replaced for a load that was only assumed, or while a fault is in doubt or
    # being mended.
    equipment_share = (transformers["loss_given_fault"] / transformers["consequence"]).fillna(1)
    is_unsettled = transformers["verdict"].isin(_UNSETTLED)
    trusted = equipment_share.where(transformers["is_supply_assumed"], 1).mask(is_unsettled, 0)
    table = transformers[_ASSET].assign(
        trusted=trusted.mask(is_condemned, 1),
        remedy=Remedy.REPLACE.value,
        cost=transformers["price"],
        yearly_cost=transformers["price"] * yearly_share(life_years, settings),
        due=transformers["due"].where(is_condemned, np.inf),
        is_take_out=is_condemned & transformers["is_take_out"],
    )
    return Jobs(table, saved * transformers[["consequence"]].to_numpy(float))


def remedies(transformers: pd.DataFrame, findings: pd.DataFrame, settings: PlanSettings) -> Jobs:
    """One for each remedy that a finding calls for, unless the transformer is to be replaced."""
    findings = findings[findings["verdict"].isin(_CALLING_FOR_WORK)]
    if findings.empty:
        return Jobs.none()
    shares = COST_SHARES | settings.cost_shares
    is_take_out = findings["verdict"] == Verdict.TAKE_OUT
    has_price = findings["remedy"].isin(list(shares))
    # A transformer that is taken out must be mended, even if its fault is not yet located.
    called_for = findings.assign(
        is_take_out=is_take_out,
        remedy=findings["remedy"].where(has_price, Remedy.REPAIR_INSIDE.value),
    )[is_take_out | has_price]
    kept = transformers[transformers["verdict"] != Verdict.REPLACE].set_index("asset_id")
    work = (
        called_for[called_for["transformer_id"].isin(kept.index)]
        .groupby(["transformer_id", "remedy"], as_index=False)
        .agg(rate=("added_failure_rate", "sum"), is_take_out=("is_take_out", "any"))
    )
    rows = kept.reindex(work.pop("transformer_id")).reset_index(names="asset_id").assign(**work)
    chance = rows["probability"]
    saved = np.minimum((1 - chance) * np.expm1(rows["rate"].astype(float)), chance)
    cost = rows["price"] * rows["remedy"].map(shares).astype(float)
    table = rows[[*_ASSET, "remedy", "is_take_out"]].assign(
        cost=cost,
        yearly_cost=cost * yearly_share(settings.repair_life_years, settings),
        due=0.0,
        trusted=1.0,
    )
    return Jobs(table, np.outer(saved * rows["consequence"], np.ones(settings.years)))


def overhauls(losses: pd.DataFrame, grid: GridSettings, settings: PlanSettings) -> Jobs:
    """One for each breaker whose record calls for it, or whose overhaul pays for itself.

    A breaker of which nothing is known is tested first, so it has no job.
    """
    is_known = (losses["kind"] == "breaker") & (losses["probability_source"] != "default")
    if not is_known.any():
        return Jobs.none()
    breakers = losses[is_known]
    chance = breakers["probability"]
    # A breaker's risk is in proportion to its probability of sticking.
    improvement = (1 - grid.overhauled_breaker_probability / chance).clip(lower=0)
    saved = (breakers["yearly_expected_loss"] * improvement).fillna(0)
    yearly_cost = settings.breaker_overhaul_cost * yearly_share(
        settings.repair_life_years, settings
    )
    is_poor = chance > _WORSE_THAN_PEERS * grid.default_breaker_probability
    table = breakers[_ASSET].assign(
        remedy=Action.OVERHAUL.value,
        cost=settings.breaker_overhaul_cost,
        yearly_cost=yearly_cost,
        due=np.where(is_poor, 0, np.inf),
        is_take_out=False,
        trusted=1.0,
    )
    is_worth_it = is_poor | (saved > yearly_cost)
    return Jobs(table[is_worth_it], np.outer(saved[is_worth_it], np.ones(settings.years)))
