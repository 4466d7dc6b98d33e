"""The life-cycle score: health index, remaining life, money and the replacement plan."""

import logging
from collections.abc import Mapping

import pandas as pd

from pipeline.config import Config
from pipeline.jobs.scoring.scores.reliability import own_records
from pipeline.methods.cnaim.fleet import cnaim_columns
from pipeline.methods.life.assessment import assess
from pipeline.methods.thermal.design import normal_life_hours
from pipeline.warehouse.snapshot import Snapshot

_log = logging.getLogger(__name__)


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    records = own_records(snapshot)
    tables = assess(
        snapshot.as_of,
        records,
        earlier["evidence"],
        snapshot.query("life_loading", as_of=snapshot.as_of),
        earlier["finding"],
        earlier["verdict"],
        config.life,
        config.reliability,
        normal_life_hours(config.thermal),
    )
    lives, budget = tables.transformer_life, config.life.annual_budget
    if budget and (count := (lives["replacement_cost"] > budget).sum()):
        _log.warning("%d transformers cost more than life.annual_budget: no year holds them", count)
    peak_loads = snapshot.query("peak_loads", as_of=snapshot.as_of)
    cnaim = cnaim_columns(snapshot.as_of, records, peak_loads)
    cnaim = cnaim.reindex(lives["transformer_id"]).set_axis(lives.index)
    return tables._asdict() | {"transformer_life": pd.concat([lives, cnaim], axis=1)}
