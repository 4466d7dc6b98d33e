"""The work that could be done: what each piece costs, and the risk that it removes in each year."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd
from scipy.special import pdtri

from pipeline.methods.plan.fleet import Exposure
from pipeline.methods.plan.settings import COST_SHARES
from pipeline.methods.plan.terms import Terms, last_days
from pipeline.methods.risk.supply.spares import failures_in_lead_time, outage_hours
from pipeline.methods.scores.life.money import is_met_by_replacement, replacement_dates
from pipeline.words.codes import Action, Outlay, Remedy, Verdict

_WORSE_THAN_PEERS = 1.5
_UNSETTLED = [Verdict.RESAMPLE, Verdict.INVESTIGATE, Verdict.TAKE_OUT]
_CALLING_FOR_WORK = [Verdict.MAINTAIN, Verdict.INVESTIGATE, Verdict.TAKE_OUT]
_COLUMNS = {
    **dict.fromkeys(("asset_id", "kind", "substation", "provenance", "remedy", "need"), "str"),
    "spare_group": "str",
    **dict.fromkeys(("cost", "yearly_cost", "trusted", "group", "failures"), "float64"),
    **dict.fromkeys(("due_on", "not_before"), "datetime64[us]"),
    "is_placeholder": "bool",
}


class Need(StrEnum):
    TAKE_OUT = "take out"
    CALLED_FOR = "called for"
    END_OF_LIFE = "end of life"
    STOCK = "stock"
    PAYS = "pays"


@dataclass(frozen=True)
class Jobs:
    table: pd.DataFrame
    """The columns that mart.work_plan has of a job before it is given a year; and

    yearly_cost  the cost spread over the life of the work, with interest
    trusted      the share of the risk removed that may justify it
    group        the number of its transformer's parallel group
    not_before   the day to which it was deferred, or on which it can first be delivered
    failures     in a lead time: those that a replacement averts, or that make a spare needed
    """
    risk_removed: np.ndarray
    """By job and year: money a year, once the job is done."""

    @classmethod
    def of(cls, rows: pd.DataFrame, risk_removed: np.ndarray, yearly_share: float) -> "Jobs":
        rows = rows.assign(yearly_cost=rows["cost"] * yearly_share).reindex(columns=list(_COLUMNS))
        return cls(rows.astype(_COLUMNS).fillna({"trusted": 1}), risk_removed)

    @classmethod
    def joined(cls, *parts: "Jobs") -> "Jobs":
        table = pd.concat([part.table for part in parts], ignore_index=True)
        return cls(table, np.concatenate([part.risk_removed for part in parts]))


def transformer_jobs(
    fleet: Exposure, findings: pd.DataFrame, spares: pd.DataFrame, terms: Terms
) -> Jobs:
    """List the remedies that findings call for, each transformer's replacement, and the spares.

    The last two are credited only with the risk that the remedies leave.
    """
    findings = findings.assign(
        is_take_out=findings["verdict"] == Verdict.TAKE_OUT,
        is_replaced=is_met_by_replacement(findings),
    )
    ids = findings["transformer_id"]
    # One that stays out until its replacement needs nothing else.
    stays_out = ids.isin(ids[findings["is_replaced"] & findings["is_take_out"]])
    to_mend = findings["verdict"].isin(_CALLING_FOR_WORK) & ~findings["is_replaced"] & ~stays_out
    work = _called_for(findings[to_mend & ids.isin(fleet.transformers["asset_id"])], terms)

    row = pd.Index(fleet.transformers["asset_id"]).get_indexer(work["transformer_id"])
    rows = fleet.transformers.iloc[row].reset_index(drop=True).assign(**work)
    chance = rows["probability"].to_numpy(float)
    saved = np.minimum((1 - chance) * np.expm1(work["rate"].to_numpy(float)), chance)
    rows = rows.assign(
        cost=rows["price"] * rows["share"],
        need=np.where(rows["is_take_out"], Need.TAKE_OUT, Need.CALLED_FOR),
        is_placeholder=rows["is_placeholder"] | ~rows["priced_as"].isin([*terms.plan.cost_shares]),
    )
    share = terms.yearly_share(terms.plan.repair_life_years)
    mended = np.maximum(fleet.chance - np.bincount(row, saved, len(fleet.chance))[:, None], 0)
    return Jobs.joined(
        Jobs.of(rows, saved[:, None] * fleet.consequence[row], share),
        _replacements(fleet, mended, findings, terms),
        _spare_purchases(fleet, mended, spares, terms),
    )


def _called_for(findings: pd.DataFrame, terms: Terms) -> pd.DataFrame:
    """Give each transformer a row for each remedy, with the `share` of its price that it costs.

    An investigation has its tests, and a provision unless its remedy is known. For a transformer
    that is taken out, the provision is a whole repair. A tank is opened, and paid for, once.
    """
    shares = COST_SHARES | terms.plan.cost_shares
    findings = findings.assign(rate=findings["added_failure_rate"], priced_as=findings["remedy"])
    is_known = findings["remedy"].isin(list(shares)) & (findings["remedy"] != Remedy.LOCATE)
    is_unknown = ~is_known & (findings["verdict"] != Verdict.MAINTAIN)
    tests = findings[is_unknown | (findings["verdict"] == Verdict.INVESTIGATE)]
    ids = findings["transformer_id"]
    is_opened = ids.isin(ids[findings["remedy"] == Remedy.REPAIR_INSIDE])
    unknown = findings.assign(
        remedy=np.where(is_opened, Remedy.REPAIR_INSIDE, Outlay.PROVISION),
        priced_as=Remedy.REPAIR_INSIDE.value,
    )
    work = pd.concat(
        [
            findings[is_known],
            tests.assign(remedy=Remedy.LOCATE.value, priced_as=Remedy.LOCATE.value, rate=0.0),
            unknown[is_unknown],
        ]
    )
    work = work.groupby(["transformer_id", "remedy", "priced_as"], as_index=False).agg(
        rate=("rate", "sum"),
        is_take_out=("is_take_out", "any"),
        due_on=("due_on", "min"),
        not_before=("deferred_until", _when_all_deferred),
    )
    is_partial = (work["remedy"] == Outlay.PROVISION) & ~work["is_take_out"]
    part = np.where(is_partial, terms.plan.provision_share, 1)
    return work.assign(share=work["priced_as"].map(shares).astype(float) * part)


def _when_all_deferred(days: pd.Series) -> pd.Timestamp:
    return days.min(skipna=False)


def _replacements(
    fleet: Exposure, mended_chance: np.ndarray, findings: pd.DataFrame, terms: Terms
) -> Jobs:
    rows, ids = fleet.transformers, fleet.transformers["asset_id"]
    condemning = findings[findings["is_replaced"]]
    due_on, deferred, last_deferral = (
        pd.to_datetime(days.reindex(ids).set_axis(rows.index))
        for days in (
            replacement_dates(condemning),
            condemning.groupby("transformer_id")["deferred_until"].agg(_when_all_deferred),
            findings.groupby("transformer_id")["deferred_until"].max(),
        )
    )
    is_condemned = ids.isin(condemning["transformer_id"])
    is_take_out = ids.isin(condemning.loc[condemning["is_take_out"], "transformer_id"])
    is_worn = rows["due_year"] < terms.first_year + terms.years
    end_of_life = last_days(rows["due_year"].where(is_worn))
    # A replacement that merely pays does not go round a deferral of other work.
    deferred = deferred.where(is_condemned | is_worn, last_deferral)
    # No transformer is replaced early for a load that was only assumed, or while a fault is in
    # doubt or being mended.
    equipment_share = (rows["loss_given_fault"] / fleet.consequence[:, 0]).fillna(1)
    is_unsettled = rows["verdict"].isin(_UNSETTLED)
    trusted = equipment_share.where(rows["is_supply_assumed"], 1).mask(is_unsettled, 0)
    averted = np.maximum(mended_chance - terms.grid.new_unit_probability, 0)
    needs = [Need.TAKE_OUT, Need.CALLED_FOR, Need.END_OF_LIFE]
    rows = rows.assign(
        remedy=Remedy.REPLACE.value,
        cost=rows["price"],
        need=np.select([is_take_out, is_condemned, is_worn], needs, Need.PAYS),
        failures=failures_in_lead_time(averted[:, 0], terms.supply),
        trusted=trusted.mask(is_condemned, 1),
        due_on=pd.concat([due_on, end_of_life.mask(deferred.notna())], axis=1).min(axis=1),
        not_before=deferred.where(deferred > terms.first_delivery, terms.first_delivery),
    )
    share = terms.yearly_share(terms.life.regulatory_life_years)
    return Jobs.of(rows, averted * fleet.consequence, share)


def _spare_purchases(
    fleet: Exposure, chance: np.ndarray, spares: pd.DataFrame, terms: Terms
) -> Jobs:
    """List each spare that a group lacks. It shortens the wait after a failure."""
    lacking = (spares["spares_needed"] - spares["spares_held"]).clip(lower=0).astype(int)
    rows = spares.loc[spares.index.repeat(lacking)].reset_index(drop=True)
    rows["spares_held"] += rows.groupby("spare_group").cumcount()
    with_it = rows.assign(spares_held=rows["spares_held"] + 1)
    hours = (outage_hours(rows, terms.supply) - outage_hours(with_it, terms.supply)).to_numpy()

    groups = fleet.transformers["spare_group"]
    members = fleet.transformers.groupby(groups).agg(
        cost=("price", "max"), is_placeholder=("is_placeholder", "any")
    )
    exposed = chance * fleet.lasting_mva
    waiting = pd.DataFrame(exposed).groupby(groups).sum().reindex(rows["spare_group"])
    rows = rows.join(members, on="spare_group").assign(
        asset_id=rows["spare_group"] + " #" + with_it["spares_held"].astype("str"),
        kind="spare",
        remedy=Outlay.BUY_SPARE.value,
        need=Need.STOCK.value,
        failures=rows["expected_failures"] - pdtri(rows["spares_held"], rows["confidence"]),
        not_before=terms.first_delivery,
    )
    saved = waiting.to_numpy(float) * hours[:, None] * terms.supply.value_of_lost_load
    is_priced = rows["cost"].notna().to_numpy()
    share = terms.yearly_share(terms.life.regulatory_life_years)
    return Jobs.of(rows[is_priced], saved[is_priced], share)


def overhauls(losses: pd.DataFrame, terms: Terms) -> Jobs:
    """List each breaker whose record calls for an overhaul, or whose overhaul pays for itself.

    A breaker of which nothing is known is tested first, so it has no job.
    """
    grid, settings = terms.grid, terms.plan
    breakers = losses[(losses["kind"] == "breaker") & (losses["probability_source"] != "default")]
    chance = breakers["probability"]
    # A breaker's risk is in proportion to its probability of sticking.
    improvement = (1 - grid.overhauled_breaker_probability / chance).clip(lower=0)
    equipment, supply = (
        (breakers[name] * improvement).fillna(0).to_numpy(float)[:, None]
        for name in ("equipment_loss", "supply_loss")
    )
    saved, share = equipment + supply * terms.growth, terms.yearly_share(settings.repair_life_years)
    is_poor = chance > _WORSE_THAN_PEERS * grid.default_breaker_probability
    rows = breakers.assign(
        remedy=Action.OVERHAUL.value,
        cost=settings.breaker_overhaul_cost,
        need=np.where(is_poor, Need.CALLED_FOR, Need.PAYS),
        due_on=pd.Series(pd.Timestamp(terms.first_year, 12, 31), breakers.index).where(is_poor),
        is_placeholder="breaker_overhaul_cost" not in settings.model_fields_set,
    )
    is_worth_it = is_poor.to_numpy() | (saved[:, 0] > settings.breaker_overhaul_cost * share)
    return Jobs.of(rows[is_worth_it], saved[is_worth_it], share)
