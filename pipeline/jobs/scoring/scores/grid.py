"""Line reliability, outage indicators, network risk and the maintenance list."""

import logging
from collections.abc import Mapping

import pandas as pd

from pipeline.config import Config
from pipeline.jobs.scoring.scores.outages import score_outages
from pipeline.methods.advice.transformer import transformer_adviser
from pipeline.methods.grid.assets import appraise, assumptions, list_assets
from pipeline.methods.grid.line_advice import line_adviser
from pipeline.methods.grid.losses import by_substation, expected_losses
from pipeline.methods.grid.network import NetworkRisk
from pipeline.methods.grid.priority import maintenance_priority
from pipeline.warehouse.snapshot import Snapshot

log = logging.getLogger(__name__)


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    life = earlier["transformer_life"]
    assets, lines = appraise_assets(snapshot, config, life)
    losses, network = expected_losses(assets, snapshot["network_links"], config.grid)
    problems = pd.concat([network.problems, assumptions(assets)], ignore_index=True)
    _warn(problems, network, config)
    advisers = {
        "transformer": transformer_adviser(earlier),
        "line": line_adviser(lines["line_forecast"]),
    }
    return {
        **lines,
        "sector_risk": network.sectors,
        "component_risk": _component_risk(network),
        "breaker_risk": _breaker_risk(network),
        "substation_risk": by_substation(losses),
        "major_accidents": network.accidents,
        "network_problems": problems,
        "maintenance_priority": maintenance_priority(losses, advisers, config.grid),
    }


def appraise_assets(
    snapshot: Snapshot, config: Config, life: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """Every asset with its probability and cost, and the lines' tables."""
    assets = list_assets(
        snapshot["transformers"], snapshot["lines"], snapshot["network_components"]
    )
    lines, hazard = score_outages(snapshot, config, assets)
    appraised = appraise(
        assets,
        life.set_index("transformer_id")["failure_probability_1y"],
        hazard,
        snapshot["breaker_operations"],
        config.life.replacement_cost,
        config.grid,
    )
    return appraised, lines


def _component_risk(network: NetworkRisk) -> pd.DataFrame:
    place = ["component_id", "sector_id", "kind", "substation", "provenance"]
    figures = ["probability", "probability_source", "cost", "cost_source", "share", "risk"]
    return network.components[place + figures].rename(columns={"probability": "fault_probability"})


def _breaker_risk(network: NetworkRisk) -> pd.DataFrame:
    place = ["component_id", "substation", "from_sector_id", "to_sector_id", "provenance"]
    figures = ["probability", "probability_source", "operations", "failures", "risk_removed"]
    names = {"component_id": "breaker_id", "probability": "failure_probability"}
    return network.breakers[place + figures].rename(columns=names)


def _warn(problems: pd.DataFrame, network: NetworkRisk, config: Config) -> None:
    is_named = (problems["severity"] == "error") | (problems["problem"] == "missing cost")
    for problem, subjects in problems[is_named].groupby("problem")["subject"]:
        log.warning(
            "Network: %s (%d, such as %s). See mart.network_problems.",
            problem,
            len(subjects),
            subjects.iloc[0],
        )
    if config.grid.risk_threshold and len(network.accidents) == config.grid.max_accidents:
        log.warning("mart.major_accidents is full: raise max_accidents to list every one.")
