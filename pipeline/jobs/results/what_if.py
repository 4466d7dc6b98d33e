"""The what-if job: the risk in a scenario, beside the risk as things are. No score is stored."""

import logging
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from pipeline.config import Config
from pipeline.errors import GridhealthError
from pipeline.jobs.results.explain import by_alias
from pipeline.jobs.scoring import incremental
from pipeline.jobs.scoring.registry import SCORES
from pipeline.jobs.scoring.run import compute
from pipeline.jobs.scoring.scores.grid import Appraisal, appraise_assets, plan_terms
from pipeline.methods.plan.plan import Plan, work_plan
from pipeline.methods.risk import what_if
from pipeline.methods.risk.losses import Losses, expected_losses
from pipeline.methods.risk.what_if import Scenario
from pipeline.project import Project
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import changes
from pipeline.warehouse.scores import results
from pipeline.warehouse.scores.snapshot import Snapshot, snapshots

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Comparison:
    as_of: date
    changes: pd.DataFrame
    """asset_id, kind, and probability before and after, for each asset named for work."""
    plan: Plan | None
    risks: pd.DataFrame
    may_be_understated: bool


def run(project: Project, scenario: Scenario) -> Comparison:
    """As of the newest date scored. It is scored afresh, so that no old and new records mix."""
    incremental.refresh(project)
    config = project.config
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        as_of = max(results.scored_dates(transaction), default=None)
        if as_of is None:
            raise GridhealthError("nothing has been scored yet: run `gridhealth score` first")
        if as_of in changes.outdated_dates(transaction):
            log.warning("The score of %s is outdated, so these figures differ from mart's.", as_of)
        snapshot = snapshots(transaction, warehouse.timezone)(as_of)
        scores: dict[str, pd.DataFrame] = {}
        for name in list(SCORES)[: list(SCORES).index("grid")]:
            scores |= compute(project, name, snapshot, scores)
        now = grown = appraise_assets(snapshot, config, scores)
        if scenario.load_growth:
            grown = appraise_assets(snapshot, config, scores, scenario.load_growth)
        scenario = _in_registry_ids(scenario, now.assets, transaction, snapshot)
    try:
        return _compare(as_of, now, grown, scenario, scores, config)
    except what_if.UnknownAssetError as error:
        raise GridhealthError(str(error)) from error


def _in_registry_ids(
    scenario: Scenario, assets: pd.DataFrame, transaction: Transaction, snapshot: Snapshot
) -> Scenario:
    ids = assets["asset_id"].tolist()
    known = {*ids, *assets["spare_group"]}

    def meant(name: str) -> str:
        if name in known:
            return name
        return by_alias(transaction, name, ids, snapshot.as_of, snapshot.timezone) or name

    return replace(
        scenario,
        overhaul=[*map(meant, scenario.overhaul)],
        replace=[*map(meant, scenario.replace)],
        spares=[*map(meant, scenario.spares)],
    )


def _compare(
    as_of: date,
    now: Appraisal,
    grown: Appraisal,
    scenario: Scenario,
    scores: dict[str, pd.DataFrame],
    config: Config,
) -> Comparison:
    # An accident that merely slips under the threshold has not been saved.
    grid = config.grid.model_copy(update={"risk_threshold": 0, "max_accidents": 1})

    def losses(assets: pd.DataFrame) -> Losses:
        return expected_losses(assets, now.links, grid, config.supply)

    worked = grown.assets.assign(probability=what_if.after_work(grown.assets, scenario, grid))
    named = now.assets[["asset_id", "kind", "probability"]].assign(after=worked["probability"])
    named = named[named["asset_id"].isin([*scenario.overhaul, *scenario.replace])]
    worked = what_if.with_spares(worked, scenario.spares)
    before, after, plan = losses(now.assets).assets, losses(worked), None
    if scenario.budget is not None:
        life = config.life.model_copy(update={"annual_budget": scenario.budget})
        ids, terms = after.assets["asset_id"], replace(plan_terms(as_of, config), life=life)
        open_to_work = after.assets[ids.notna() & ~ids.isin(named["asset_id"])]
        plan = work_plan(open_to_work, after.spares, scores, terms)
        after = losses(what_if.after_jobs(worked, after.assets, plan.first_year_jobs))
    risks = what_if.compare(before, after.assets, grid)
    return Comparison(as_of, named, plan, risks, bool(before["may_be_understated"].any()))
