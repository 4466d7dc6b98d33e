"""Line reliability, outage indicators, network risk and the maintenance list."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from pipeline.config import Config
from pipeline.local_time import start_of
from pipeline.methods.grid import outages
from pipeline.methods.grid.assets import appraise, assumptions, list_assets
from pipeline.methods.grid.indicators import outage_indicators
from pipeline.methods.grid.lines import LineScores, score_lines
from pipeline.methods.grid.losses import by_substation, expected_losses
from pipeline.methods.grid.network import NetworkRisk
from pipeline.methods.grid.priority import maintenance_priority
from pipeline.warehouse.snapshot import Snapshot

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Appraisal:
    assets: pd.DataFrame
    """Every asset and component, with its probability and cost."""
    lines: LineScores
    indicators: pd.DataFrame


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    life = earlier["transformer_life"]
    appraisal = appraise_assets(snapshot, config, life)
    lines = appraisal.lines
    losses, network = expected_losses(appraisal.assets, snapshot["network_links"], config.grid)
    problems = pd.concat([network.problems, assumptions(appraisal.assets)], ignore_index=True)
    _warn(problems, lines, network, config)
    return {
        "line_model": lines.terms,
        "line_fit": lines.fits,
        "line_diagnostics": lines.diagnostics,
        "line_reliability": lines.reliability,
        "line_forecast": lines.forecast,
        "outage_indicators": appraisal.indicators,
        "sector_risk": network.sectors,
        "component_risk": _component_risk(network),
        "breaker_risk": _breaker_risk(network),
        "substation_risk": by_substation(losses),
        "major_accidents": network.accidents,
        "network_problems": problems,
        "maintenance_priority": maintenance_priority(
            losses, earlier["transformer_reliability"], life, lines.forecast, config.grid
        ),
    }


def appraise_assets(snapshot: Snapshot, config: Config, life: pd.DataFrame) -> Appraisal:
    """Everything up to the network's risk. `life` is the transformer_life table."""
    settings, zone, end = config.grid, snapshot.timezone, outages.in_days(snapshot.end)
    assets = list_assets(
        snapshot["transformers"], snapshot["lines"], snapshot["network_components"]
    )

    # An outage names an id but no kind, so an id in two registries is read as the line's.
    named = assets.sort_values("kind", key=lambda kind: kind != "line", kind="stable")
    named = named.drop_duplicates("asset_id")
    stated = start_of(settings.observed_from, zone) if settings.observed_from else None
    start = outages.observation_start(named, snapshot["outages"], stated, zone)
    start = start[start < end]
    timeline = outages.timeline(snapshot["outages"], start, end, settings.reclosure_minutes)
    if outages.has_gone_quiet(timeline, end):
        log.warning(
            "The outage log has nothing since %s. If it is out of date, "
            "the lines look more reliable than they are.",
            timeline["started_at"].max().date(),
        )

    line_start = start[start.index.isin(snapshot["lines"]["line_id"])]
    spells = outages.with_lifetimes(
        outages.spells(timeline, line_start, end), snapshot["line_lifetimes"]
    )
    lines = score_lines(snapshot["lines"], spells, settings.default_line_trips_per_year)
    hazard = lines.forecast.set_index("line_id")["cumulative_hazard_1y"]
    appraised = appraise(
        assets,
        life.set_index("transformer_id")["failure_probability_1y"],
        hazard if len(spells) else hazard[:0],  # With no record at all, call the default a default.
        snapshot["breaker_operations"],
        config.life.replacement_cost,
        settings,
    )
    return Appraisal(
        appraised, lines, outage_indicators(named, timeline, start, end, zone, settings)
    )


def _component_risk(network: NetworkRisk) -> pd.DataFrame:
    place = ["component_id", "sector_id", "kind", "substation", "provenance"]
    figures = ["probability", "probability_source", "cost", "cost_source", "share", "risk"]
    return network.components[place + figures].rename(columns={"probability": "fault_probability"})


def _breaker_risk(network: NetworkRisk) -> pd.DataFrame:
    place = ["component_id", "substation", "from_sector_id", "to_sector_id", "provenance"]
    figures = ["probability", "probability_source", "operations", "failures", "risk_removed"]
    names = {"component_id": "breaker_id", "probability": "failure_probability"}
    return network.breakers[place + figures].rename(columns=names)


def _warn(problems: pd.DataFrame, lines: LineScores, network: NetworkRisk, config: Config) -> None:
    is_named = (problems["severity"] == "error") | (problems["problem"] == "missing cost")
    for problem, subjects in problems[is_named].groupby("problem")["subject"]:
        log.warning(
            "Network: %s (%d, such as %s). See mart.network_problems.",
            problem,
            len(subjects),
            subjects.iloc[0],
        )
    for fit in lines.fits.itertuples():
        if fit.records and fit.status != "fitted":
            log.warning("Line model %s: %s. See mart.line_fit for why.", fit.model, fit.status)
    if config.grid.risk_threshold and len(network.accidents) == config.grid.max_accidents:
        log.warning("mart.major_accidents is full: raise max_accidents to list every one.")
