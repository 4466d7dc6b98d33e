"""The life-cycle score: health index, remaining life and money. The plan adds `planned_year`."""

import logging
from collections.abc import Mapping

import pandas as pd

from pipeline.config import Config
from pipeline.datasets import versions
from pipeline.jobs.scoring.scores.verdict import joined, own_records
from pipeline.methods.scores.cnaim.fleet import cnaim_columns
from pipeline.methods.scores.life.assessment import assess, condition
from pipeline.warehouse.scores.snapshot import Snapshot

_log = logging.getLogger(__name__)


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    as_of = snapshot.as_of
    loading = snapshot.query("scoring/loading/life_loading", as_of=as_of)
    peak_loads = snapshot.query("scoring/loading/peak_loads", as_of=as_of)

    def of_part(part: Snapshot) -> dict[str, pd.DataFrame]:
        records = own_records(part)
        ids = part["transformers"]["transformer_id"].tolist()
        spectra = part.query("scoring/loading/newest_spectra", ids=ids, end=snapshot.end)
        own = condition(
            as_of,
            records,
            earlier,
            loading,
            spectra,
            config.life,
            config.reliability,
            config.thermal,
        )
        return own._asdict() | {"cnaim": cnaim_columns(as_of, records, peak_loads).reset_index()}

    each = joined(map(of_part, snapshot.parts()))
    registry, attributes = snapshot["transformers"], snapshot.query("scoring/attributes")
    # Attributes are today's on every date, so it takes today's retirements to see through them.
    now = versions.in_force(
        snapshot.read_dataset("transformers"), "transformer_id", pd.Timestamp(as_of)
    )
    is_retired = registry["transformer_id"].isin(now["transformer_id"][now["retired_on"].notna()])
    tables = assess(
        as_of, registry, each["transformers"], attributes, is_retired.to_numpy(), config.life
    )
    lives, budget = tables.transformer_life, config.life.annual_budget
    if budget and (count := (lives["replacement_cost"] > budget).sum()):
        _log.warning("%d transformers cost more than life.annual_budget: no year holds them", count)
    return tables._asdict() | {
        "transformer_life": lives.merge(each["cnaim"], "left", "transformer_id"),
        "health_factors": each["health_factors"],
    }
