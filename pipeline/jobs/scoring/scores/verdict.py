"""Grades each transformer's tests, gives its verdict, and scores its reliability."""

from collections.abc import Iterable, Mapping

import pandas as pd

from pipeline.config import Config
from pipeline.methods.scores.life.paper import thermal_paper_years
from pipeline.methods.scores.reliability.assessment import assess
from pipeline.methods.standards.grading.evidence import grade_fleet
from pipeline.methods.standards.thermal.design import normal_life_hours
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.judge import Inputs, judge
from pipeline.methods.verdict.records import Records
from pipeline.methods.verdict.settings import DANGEROUS_RATES
from pipeline.warehouse.scores.snapshot import Snapshot


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    loading = snapshot.query("scoring/loading/life_loading", as_of=snapshot.as_of)
    limits = config.verdict.rule_table().limits
    hot_days = snapshot.query(
        "scoring/loading/hot_days",
        as_of=snapshot.as_of,
        top_oil_c=limits.top_oil_c[0],
        hot_spot_c=limits.hot_spot_c[0],
    )
    tables = joined(_judge(part, loading, hot_days, config) for part in snapshot.parts())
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


def _judge(
    part: Snapshot, loading: pd.DataFrame, hot_days: pd.DataFrame, config: Config
) -> dict[str, pd.DataFrame]:
    """The tables in which each transformer's rows rest on its own records alone."""
    as_of, settings, records = part.as_of, config.reliability, own_records(part)
    evidence = grade_fleet(records, as_of, part.timezone, settings)
    life_hours = normal_life_hours(config.thermal)
    paper_years = thermal_paper_years(as_of, records, loading, life_hours, settings)
    fleet = Fleet(as_of, records, config.verdict, settings)
    loading = loading.assign(paper_life_years=paper_years)
    inputs = Inputs(evidence, loading, hot_days, config.life.model_dump())
    return {"evidence": evidence, **judge(fleet, inputs)}


def joined(parts: Iterable[dict[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """The whole fleet's tables, from those of its parts."""
    each = list(parts)
    return {name: pd.concat([part[name] for part in each], ignore_index=True) for name in each[0]}


def own_records(snapshot: Snapshot) -> Records:
    """What every score of a transformer reads, so that they all agree."""
    return Records(
        snapshot.__getitem__, snapshot.query("scoring/doubted_samples"), snapshot.timezone
    )
