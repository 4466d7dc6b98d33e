"""Grades each transformer's tests, gives its verdict, and scores its reliability."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from pipeline.config import Config
from pipeline.methods.scores.life.paper import thermal_paper_years, thermal_paper_years_then
from pipeline.methods.scores.reliability.assessment import assess
from pipeline.methods.standards.grading.evidence import grade_fleet
from pipeline.methods.standards.thermal.design import normal_life_hours
from pipeline.methods.verdict.fleet import Fleet, typed_rows
from pipeline.methods.verdict.judge import Inputs, judge
from pipeline.methods.verdict.modes.loading import ages_fast
from pipeline.methods.verdict.peers import Peers, Shift
from pipeline.methods.verdict.records import Records
from pipeline.methods.verdict.settings import DANGEROUS_RATES
from pipeline.methods.verdict.survey.percentiles import fleet_percentiles, newest_levels, standing
from pipeline.methods.verdict.survey.shifts import allowed_for, find_shifts
from pipeline.methods.verdict.survey.sisters import failed_sisters
from pipeline.warehouse.scores.snapshot import Snapshot


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    loading = snapshot.query("scoring/loading/life_loading", as_of=snapshot.as_of)
    rules = config.verdict.rule_table()
    hot_days = snapshot.query(
        "scoring/loading/hot_days",
        as_of=snapshot.as_of,
        top_oil_c=rules.limits.top_oil_c[0],
        hot_spot_c=rules.limits.hot_spot_c[0],
        days_after=rules.subjects["heat"].proof_days + 3,
    )
    section = snapshot.cross_section()
    surveyed = _fleet(section, config)
    peers, of_fleet = _survey(snapshot, surveyed)
    tables = joined(
        _judge(
            part,
            replace(surveyed if part is section else _fleet(part, config), peers=peers),
            loading,
            hot_days,
            config,
        )
        for part in snapshot.parts()
    )
    tables |= of_fleet | {"standing": standing(tables.pop("newest_levels"), rules)}
    evidence, findings = tables["evidence"], tables["finding"]
    ids = tables["verdict"]["transformer_id"]
    rates = findings.groupby("transformer_id")["added_failure_rate"].sum()
    verdicts = tables["verdict"].assign(
        dangerous=ids.isin(
            findings["transformer_id"][findings["rate_setting"].isin(DANGEROUS_RATES)]
        ),
        added_failure_rate=rates.reindex(ids, fill_value=0).to_numpy(),
    )
    reliability, subsystems = assess(
        snapshot["transformers"], evidence, verdicts, config.reliability
    )
    return tables | {
        "evidence": evidence.drop(columns=["last_grade", "is_stand_in"]),
        "transformer_reliability": reliability,
        "subsystem_reliability": subsystems,
    }


def _fleet(part: Snapshot, config: Config) -> Fleet:
    return Fleet(part.as_of, own_records(part), config.verdict, config.reliability)


def _survey(snapshot: Snapshot, section: Fleet) -> tuple[Peers, dict[str, pd.DataFrame]]:
    """Find what only the fleet shows, from a cross-section of it, with the tables that tell it."""
    rules, dismissed = section.rules, snapshot.query("scoring/dismissed_shifts")
    shifts = allowed_for(find_shifts(section), dismissed, section)
    are_wanted = section.settings.typical_gas == "fleet"
    percentiles = fleet_percentiles(newest_levels(section), rules, are_wanted=are_wanted)
    typical = percentiles.dropna().groupby("fluid")
    peers = Peers(
        typed_rows(shifts[shifts["is_allowed_for"]], Shift),
        {str(fluid): dict(own[["gas", "typical_ppm"]].to_numpy()) for fluid, own in typical},
        failed_sisters(snapshot["transformers"], snapshot.as_of, rules.limits),
    )
    return peers, {"laboratory_shift": shifts, "gas_percentile": percentiles}


def _judge(
    part: Snapshot, fleet: Fleet, loading: pd.DataFrame, hot_days: pd.DataFrame, config: Config
) -> dict[str, pd.DataFrame]:
    """The tables in which each transformer's rows rest on its own records and its `peers`."""
    as_of, settings, records = part.as_of, config.reliability, fleet.records
    evidence = grade_fleet(records, as_of, part.timezone, settings)
    life_hours = normal_life_hours(config.thermal)
    paper_years = thermal_paper_years(as_of, records, loading, life_hours, settings)
    ageing = _ageing_days(part, fleet, loading.assign(paper_life_years=paper_years), life_hours)
    inputs = Inputs(evidence, loading, ageing, hot_days, config.life.model_dump())
    return {"evidence": evidence, "newest_levels": newest_levels(fleet), **judge(fleet, inputs)}


def _ageing_days(
    part: Snapshot, fleet: Fleet, totals: pd.DataFrame, life_hours: float
) -> pd.DataFrame:
    """Give the totals of those that age fast their earlier days, which tell when it began."""
    limits = fleet.rules.limits
    now = totals[ages_fast(totals, limits) & totals["transformer_id"].isin(fleet.nameplates.index)]
    if now.empty:
        return now
    ids = now["transformer_id"]
    days = part.query("scoring/loading/ageing_days", as_of=part.as_of, ids=ids.tolist())
    years = thermal_paper_years_then(days, part["transformers"], life_hours)
    is_short = days["transformer_id"].isin(ids[now["paper_life_years"] <= limits.least_paper_years])
    days = days.assign(paper_life_years=pd.Series(years, days.index).where(is_short))
    every = pd.concat([days, now[list(days)]]).drop_duplicates(
        ["transformer_id", "day"], keep="last"
    )
    return every.sort_values(["transformer_id", "day"])


def joined(parts: Iterable[dict[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """The whole fleet's tables, from those of its parts."""
    each = list(parts)
    return {name: pd.concat([part[name] for part in each], ignore_index=True) for name in each[0]}


def own_records(snapshot: Snapshot) -> Records:
    """What every score of a transformer reads, so that they all agree."""
    return Records(
        snapshot.__getitem__, snapshot.query("scoring/doubted_samples"), snapshot.timezone
    )
