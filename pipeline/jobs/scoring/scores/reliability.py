"""Grades each transformer's tests, gives its verdict, and scores its reliability."""

from collections.abc import Mapping

import pandas as pd

from pipeline.config import Config
from pipeline.methods.advice.fleet import Fleet
from pipeline.methods.advice.records import Records
from pipeline.methods.advice.settings import DANGEROUS_RATES
from pipeline.methods.advice.verdict import judge
from pipeline.methods.condition.evidence import grade_fleet
from pipeline.methods.condition.reliability import assess
from pipeline.methods.life.paper import thermal_paper_years
from pipeline.methods.thermal.design import normal_life_hours
from pipeline.warehouse.snapshot import Snapshot


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    as_of, settings, records = snapshot.as_of, config.reliability, own_records(snapshot)
    evidence = grade_fleet(records, as_of, snapshot.timezone, settings)
    loading = snapshot.query("life_loading", as_of=as_of)
    loading = loading.assign(
        paper_life_years=thermal_paper_years(
            as_of, records, loading, normal_life_hours(config.thermal), settings
        )
    )
    fleet = Fleet(as_of, records, config.verdict, settings)
    judgement = judge(fleet, evidence, loading, config.life.model_dump())

    findings, ids = judgement.finding, judgement.verdict["transformer_id"]
    rates = findings.groupby("transformer_id")["added_failure_rate"].sum()
    verdicts = judgement.verdict.assign(
        dangerous=ids.isin(
            findings["transformer_id"][findings["rate_setting"].isin(DANGEROUS_RATES)]
        ),
        added_failure_rate=rates.reindex(ids, fill_value=0).to_numpy(),
    )
    reliability, subsystems = assess(snapshot["transformers"], evidence, verdicts, settings)
    return {
        "evidence": evidence.drop(columns=["last_grade", "is_stand_in"]),
        **judgement._asdict(),
        "transformer_reliability": reliability,
        "subsystem_reliability": subsystems,
    }


def own_records(snapshot: Snapshot) -> Records:
    """What every score of a transformer reads, so that they all agree."""
    return Records(snapshot.__getitem__, snapshot.query("doubted_samples"), snapshot.timezone)
