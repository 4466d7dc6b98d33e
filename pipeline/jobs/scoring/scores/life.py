"""The life-cycle score: health index, remaining life, money and the replacement plan."""

import logging
from collections.abc import Mapping

import pandas as pd

from pipeline.config import Config
from pipeline.jobs.scoring.scores.reliability import gas_faults
from pipeline.methods.life.assessment import assess
from pipeline.methods.thermal.design import normal_life_hours
from pipeline.warehouse.snapshot import Snapshot

_log = logging.getLogger(__name__)


def score(
    snapshot: Snapshot, config: Config, earlier: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    tables = assess(
        snapshot.as_of,
        snapshot.__getitem__,
        earlier["evidence"],
        snapshot.query("life_loading", as_of=snapshot.as_of),
        gas_faults(snapshot, config),
        config.life,
        config.reliability,
        normal_life_hours(config.thermal),
    )
    if budget := config.life.annual_budget:
        units = tables.transformer_life
        if count := (units["replacement_cost"] > budget).sum():
            _log.warning("%d units cost more than life.annual_budget: no year can hold them", count)
    return tables._asdict()
