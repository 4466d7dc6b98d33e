"""Line reliability, ratings, network risk, lost supply, the maintenance list and the work plan."""

import logging
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import pandas as pd

from pipeline.config import Config
from pipeline.jobs.scoring.scores.outages import score_outages
from pipeline.jobs.scoring.scores.power_flow import solve_contingencies
from pipeline.jobs.scoring.scores.ratings import rate_transformers
from pipeline.methods.plan.jobs import overhauls
from pipeline.methods.plan.plan import work_plan
from pipeline.methods.plan.replacements import replacement_tables
from pipeline.methods.plan.terms import Terms
from pipeline.methods.risk.assets import appraise, assumptions, list_assets, without_open_points
from pipeline.methods.risk.flow.contingency import Study, with_contingencies
from pipeline.methods.risk.lines.advice import line_adviser
from pipeline.methods.risk.losses import by_substation, expected_losses
from pipeline.methods.risk.priority import maintenance_priority
from pipeline.methods.risk.sectors.topology import NOT_EQUIPMENT
from pipeline.methods.risk.supply.parallel import with_shortfalls
from pipeline.methods.risk.supply.service import with_service
from pipeline.methods.verdict.adviser import transformer_adviser
from pipeline.warehouse.loads.identity import Registry
from pipeline.warehouse.scores.snapshot import Snapshot
from pipeline.words import mart_columns

log = logging.getLogger(__name__)

_WORTH_A_WARNING = ["missing cost", "retired unit"]


class Appraisal(NamedTuple):
    assets: pd.DataFrame
    """Every asset with its probability, its cost, and the load that its partners cannot carry."""
    links: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    """The lines' tables, the ratings and the contingencies, which are worked out on the way."""
    problems: pd.DataFrame


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    assets, links, tables, of_flow = appraise_assets(snapshot, config, earlier)
    losses = expected_losses(assets, links, config.grid, config.supply)
    problems = pd.concat([losses.problems, of_flow, assumptions(assets)], ignore_index=True)
    _warn(problems, losses.accidents, config)
    advisers = {
        "transformer": transformer_adviser(earlier),
        "line": line_adviser(tables["line_forecast"]),
    }
    terms = plan_terms(snapshot.as_of, config)
    to_overhaul = set(overhauls(losses.assets, terms).table["asset_id"])
    plan = work_plan(losses.assets, losses.spares, earlier, terms)
    return {
        **tables,
        **plan._asdict(),
        **replacement_tables(plan.work_plan, earlier, terms),
        "sector_risk": losses.sectors,
        "component_risk": _component_risk(losses.assets),
        "breaker_risk": _breaker_risk(losses.assets),
        "supply_risk": _supply_risk(losses.assets),
        "spares": losses.spares,
        "substation_risk": by_substation(losses.assets),
        "major_accidents": losses.accidents,
        "network_problems": problems,
        "maintenance_priority": maintenance_priority(
            losses.assets, advisers, to_overhaul, config.plan.trip_test_cost
        ),
    }


def plan_terms(as_of: date, config: Config) -> Terms:
    return Terms(as_of, config.life, config.grid, config.supply, config.plan)


def appraise_assets(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame], load_growth: float = 0
) -> Appraisal:
    components, links = _network_in_registry_ids(snapshot)
    loads = components[["load_mva", "load_mw"]] * (1 + load_growth)
    components = components.assign(load_mw=loads["load_mw"])
    components["load_mva"] = loads["load_mva"].fillna(loads["load_mw"].clip(lower=0))
    findings, ids = earlier["finding"], snapshot["transformers"]["transformer_id"]
    registry = with_service(snapshot["transformers"], earlier["verdict"]).assign(
        bars_overload=ids.isin(findings.loc[findings["heat_worsens"], "transformer_id"]),
        in_network=ids.isin(components["component_id"]),
    )
    assets = list_assets(registry, snapshot["lines"], components)
    lines, hazard = score_outages(snapshot, config, assets)
    growth = (1 + load_growth) * plan_terms(snapshot.as_of, config).growth
    rated = rate_transformers(snapshot, config, registry, growth)
    assets = with_shortfalls(assets, rated.shortfalls)

    study = Study(assets[assets["in_network"]], links, has_shape=len(rated.load_shape) > 0)
    solved = solve_contingencies(snapshot, study)
    assets, links = without_open_points(with_contingencies(assets, solved, rated.load_shape), links)
    lives = earlier["transformer_life"].set_index("transformer_id")
    appraised = appraise(
        assets,
        lives["failure_probability_1y"],
        hazard,
        snapshot["breaker_operations"],
        config.life.replacement_cost,
        config.grid,
    )
    mended = lives["failure_probability_1y_after_remedy"].reindex(appraised["asset_id"])
    appraised["mended_probability"] = mended.to_numpy(float)
    tables = lines | {"transformer_rating": rated.ratings, "contingency": solved}
    return Appraisal(appraised, links, tables, study.problems(solved))


def _network_in_registry_ids(snapshot: Snapshot) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The components and links, with transformers and lines under the ids that aliases give."""
    components, links = snapshot["network_components"], snapshot["network_links"]
    ids, aliases = components["component_id"], snapshot["aliases"]
    meant = ids.copy()
    for kind in ("transformer", "line"):
        known = frozenset(snapshot[f"{kind}s"][f"{kind}_id"].tolist())
        registry = Registry(known, aliases, "", snapshot.timezone)
        foreign = ids[(components["kind"] == kind) & registry.is_alias(ids)]
        foreign = foreign[[name not in known for name in foreign]]
        if len(foreign):
            day = pd.Series(snapshot.as_of, foreign.index, "datetime64[us]")
            meant.update(registry.resolve(foreign, day))
    clashes = meant.duplicated(keep=False)
    for asset_id in meant[clashes].unique():
        log.warning(
            "Several components of the network mean %s, so aliases join none to it.", asset_id
        )
    renamed = meant.set_axis(ids)[(~clashes & (meant != ids)).to_numpy()]
    if renamed.empty:
        return components, links
    ends = links[["from_id", "to_id"]].apply(lambda end: end.map(renamed).fillna(end))
    return components.assign(component_id=meant.mask(clashes, ids)), links.assign(**ends)


def _component_risk(losses: pd.DataFrame) -> pd.DataFrame:
    place = ["component_id", "sector_id", "kind", "substation", "provenance"]
    figures = ["probability", "probability_source", "cost", "cost_source", "share", "risk"]
    members = losses[losses["sector_id"].notna()]
    return members[place + figures].rename(columns={"probability": "fault_probability"})


def _breaker_risk(losses: pd.DataFrame) -> pd.DataFrame:
    place = ["asset_id", "substation", "from_sector_id", "to_sector_id", "provenance"]
    figures = ["probability", "probability_source", "operations", "failures", "risk_removed"]
    names = {
        "asset_id": "breaker_id",
        "probability": "failure_probability",
        "supply_loss": "supply_risk_removed",
    }
    breakers = losses[losses["kind"] == "breaker"]
    return breakers[[*place, *figures, "supply_loss"]].rename(columns=names)


def _supply_risk(losses: pd.DataFrame) -> pd.DataFrame:
    can_fail = ~losses["kind"].isin(NOT_EQUIPMENT) | (losses["probability"] > 0)
    rows = losses[losses["basis"].notna() & can_fail]
    place = ["asset_id", "kind", "substation", "provenance"]
    figures = ["basis", "unserved_mva", "unserved_mwh", "outage_hours", "cost_per_failure"]
    figures += ["load_to_move_mva", "dec_hours", "fec"]
    return rows[place + figures].assign(
        partners=rows["partners"].astype("Int64"),
        yearly_cost=rows["supply_loss"],
        **pd.DataFrame(mart_columns(reason=rows["supply_reason"]), rows.index, dtype="str"),
    )


def _warn(problems: pd.DataFrame, accidents: pd.DataFrame, config: Config) -> None:
    is_named = (problems["severity"] == "error") | problems["problem"].isin(_WORTH_A_WARNING)
    for problem, subjects in problems[is_named].groupby("problem")["subject"]:
        log.warning(
            "Network: %s (%d, such as %s). See mart.network_problems.",
            problem,
            len(subjects),
            subjects.iloc[0],
        )
    if config.grid.risk_threshold and len(accidents) == config.grid.max_accidents:
        log.warning("mart.major_accidents is full: raise max_accidents to list every one.")
