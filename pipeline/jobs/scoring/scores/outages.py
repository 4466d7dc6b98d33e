"""The part of the grid score that reads the outage log: line forecasts and outage indicators."""

import logging

import pandas as pd

from pipeline.config import Config
from pipeline.local_time import start_of
from pipeline.methods.risk.lines import outages, season
from pipeline.methods.risk.lines.indicators import outage_indicators
from pipeline.methods.risk.lines.models import DAYS_AHEAD, score_lines
from pipeline.warehouse.scores.snapshot import Snapshot

log = logging.getLogger(__name__)


Scored = tuple[dict[str, pd.DataFrame], pd.Series]

_empty_result: list[Scored] = []


def score_outages(snapshot: Snapshot, config: Config, assets: pd.DataFrame) -> Scored:
    """The tables, and the trips that each line is expected to have within a year."""
    if len(snapshot["lines"]) or len(snapshot["outages"]):
        return _score(snapshot, config, assets)
    # With neither, every table is empty on every date, so their columns are worked out only once.
    if not _empty_result:
        _empty_result.append(_score(snapshot, config, assets))
    tables, hazard = _empty_result[0]
    return {name: rows.copy() for name, rows in tables.items()}, hazard.copy()


def _score(snapshot: Snapshot, config: Config, assets: pd.DataFrame) -> Scored:
    settings, zone, end = config.grid, snapshot.timezone, outages.in_days(snapshot.end)
    named, start = observed_assets(snapshot, config, assets)
    stop = outages.observation_stop(named, end, zone).loc[start.index].clip(lower=start)
    timeline = outages.timeline(snapshot["outages"], start, end, settings.reclosure_minutes)
    if outages.has_gone_quiet(timeline["began"].to_numpy(), end):
        log.warning(
            "The outage log has nothing since %s. If it is out of date, "
            "the lines look more reliable than they are.",
            timeline["started_at"].max().date(),
        )

    is_line = start.index.isin(snapshot["lines"]["line_id"])
    spells = outages.with_lifetimes(
        outages.spells(timeline, start[is_line], stop[is_line]), snapshot["line_lifetimes"]
    )
    is_real = is_line & start.index.isin(named["asset_id"][named["provenance"] != "synthetic"])
    in_fit = is_real if is_real.any() else is_line
    monthly = season.monthly_factors(timeline, start[in_fit], stop[in_fit])
    lines = score_lines(
        snapshot["lines"],
        spells,
        settings.default_line_trips_per_year,
        season.daily_factors(monthly, end, DAYS_AHEAD),
    )
    hazard = lines.forecast.set_index("line_id")["cumulative_hazard_1y"]
    for fit in lines.fits.itertuples():
        if fit.records and fit.status != "fitted":
            log.warning("Line model %s: %s. See mart.line_fit for why.", fit.model, fit.status)
    tables = {
        "line_model": lines.terms,
        "line_fit": lines.fits,
        "line_diagnostics": lines.diagnostics,
        "line_reliability": lines.reliability,
        "line_forecast": lines.forecast,
        "outage_indicators": outage_indicators(named, timeline, start, stop, zone, settings),
    }
    # With no record at all, the default is to be called a default.
    return tables, hazard if len(spells) else hazard[:0]


def observed_assets(
    snapshot: Snapshot, config: Config, assets: pd.DataFrame
) -> tuple[pd.DataFrame, pd.Series]:
    """The assets that an outage can name, and the `observation_start` of those a log covers."""
    # An outage names an id but no kind, so an id in two registries is read as the line's.
    named = assets.sort_values("kind", key=lambda kind: kind != "line", kind="stable")
    named = named.drop_duplicates("asset_id")
    day, zone = config.grid.observed_from, snapshot.timezone
    stated = start_of(day, zone) if day else None
    start = outages.observation_start(named, snapshot["outages"], stated, zone)
    return named, start[start < outages.in_days(snapshot.end)]
