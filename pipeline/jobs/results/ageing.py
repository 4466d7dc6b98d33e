"""The thermal model on any table of loads, with no warehouse."""

import logging
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pipeline.config import Config
from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.methods.standards.thermal.daily import daily_ageing
from pipeline.quality.alerts.loading import wrong_scale
from pipeline.quality.gate import validator
from pipeline.sources.files import read_file
from pipeline.sources.options import ReadOptions

log = logging.getLogger(__name__)

_ID = "transformer_id"
_UNNAMED = "transformer"


def ageing_of_files(
    config: Config, readings: Path, nameplates: Path, options: ReadOptions
) -> pd.DataFrame:
    """Rows like mart.thermal_ageing's. A nameplate with no id is that of every transformer."""
    loading = _read_whole("loading", readings, options, config)
    transformers = _read_whole("transformers", nameplates, ReadOptions(), config)
    ids = loading[[_ID]].drop_duplicates()
    if transformers[_ID].tolist() == [_UNNAMED] or ids[_ID].tolist() == [_UNNAMED]:
        transformers = ids.merge(transformers.drop(columns=_ID), how="cross")
    if transformers[_ID].duplicated().any():
        raise GridhealthError(f"several nameplates fit one transformer: give each row a {_ID}")
    if unlisted := set(ids[_ID]) - set(transformers[_ID]):
        raise GridhealthError(f'transformer "{min(unlisted)}" has loads but no nameplate: add one')
    _warn_of_wrong_scale(loading, transformers)
    days = daily_ageing(loading, transformers, config.thermal, config.timezone)
    if len(days) and days["max_load_pu"].isna().all():
        raise GridhealthError("no load is usable: check its unit, and give rated_mva for load_mva")
    return days.loc[:, :"assumed"]  # The rest is what a nightly run carries to the next.


def _warn_of_wrong_scale(loading: pd.DataFrame, transformers: pd.DataFrame) -> None:
    """Doubt loads far from their rating, as a transformer's first delivery is doubted."""
    for column, rated in (("load_mva", transformers.set_index(_ID)["rated_mva"]), ("load_pu", 1)):
        levels = loading[column].abs().groupby(loading[_ID]).agg(level="median", readings="count")
        levels = levels.assign(rated=rated, usual=float("nan"), is_first_delivery=True)
        for doubt in wrong_scale(levels.assign(batch_id=0, column=column)):
            log.warning("%s: %s", doubt.records.index[0], doubt.looks_like.text())


def _read_whole(name: str, path: Path, options: ReadOptions, config: Config) -> pd.DataFrame:
    """With no quarantine to keep it in, a bad row is an error."""
    dataset = DATASETS[name]
    id_is_optional = tuple(
        replace(c, required=c.required and c.name != _ID) for c in dataset.columns
    )
    parts = [pd.DataFrame({c.name: pd.Series(dtype=c.kind.dtype) for c in dataset.columns})]
    for chunk in read_file(
        path, replace(dataset, columns=id_is_optional), options, config.timezone
    ):
        for notice in chunk.notices:
            log.warning("%s", notice)
        rows = chunk.rows if _ID in chunk.rows else chunk.rows.assign(**{_ID: _UNNAMED})
        problems = (
            chunk.problems
            if len(chunk.problems)
            else validator.validate(dataset, rows, None).reasons
        )
        for place, problem in problems.items():
            raise GridhealthError(f"{name}, row {rows.at[place, 'source_row']}: {problem}")
        parts.append(rows)
    return pd.concat(parts, ignore_index=True)
