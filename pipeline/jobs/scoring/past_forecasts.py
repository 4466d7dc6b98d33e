"""The forecasts of past dates: read from mart, or worked out without being published."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from pipeline import progress
from pipeline.jobs.scoring import backfill, incremental, parallel
from pipeline.jobs.scoring import run as scoring
from pipeline.jobs.scoring.registry import SCORES
from pipeline.methods.backtest.history import day_numbers
from pipeline.methods.scores.life.lifetime import Weibull
from pipeline.project import Project
from pipeline.warehouse import frames
from pipeline.warehouse.scores.snapshot import snapshots

LINE_HORIZONS_MONTHS = [1, 6, 12]
_OF_LIFE = ["effective_age_years", "added_failure_rate", "cohort_hazard_ratio"]
_OF_MODEL = ["weibull_shape", "weibull_scale_years"]

Tables = Mapping[str, pd.DataFrame]


def on_dates(project: Project, dates: list[date]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The transformers' forecasts and the lines', each with asset_id, day and probability.

    Dates are scored as a backfill scores them, unless the project would not keep their scores.
    """
    if project.config.history.keep_days is not None:
        each = [(of_transformers(t), _of_lines(t)) for t in unpublished(project, dates, "grid")]
        transformers, lines = (
            pd.concat(parts, ignore_index=True) for parts in zip(*each, strict=True)
        )
        return transformers, lines
    parallel.score_dates(project, backfill.dates_to_score(project, dates))
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as reading:
        transformers = frames.query(reading, "scoring/past_transformer_forecasts", dates=dates)
        lines = frames.query(
            reading, "scoring/past_line_forecasts", dates=dates, months=LINE_HORIZONS_MONTHS
        )
    return _with_day(transformers), _with_day(lines)


def unpublished(project: Project, dates: Sequence[date], last_score: str) -> Iterator[Tables]:
    """Each date's tables, of SCORES up to `last_score`, with `as_of`. Mart is left as it is."""
    names = list(SCORES)[: list(SCORES).index(last_score) + 1]
    with project.warehouse() as warehouse:
        incremental.refresh(project)
        with (
            warehouse.transaction(read_only=True) as reading,
            progress.step(f"Looking back at {len(dates)} dates") as advance,
        ):
            snapshot_of = snapshots(reading, warehouse.timezone)
            for done, as_of in enumerate(dates, 1):
                snapshot = snapshot_of(as_of)
                tables: dict[str, pd.DataFrame] = {}
                for name in names:
                    tables |= scoring.compute(project, name, snapshot, tables)
                yield {
                    name: rows.assign(as_of=pd.Timestamp(as_of)) for name, rows in tables.items()
                }
                advance(done / len(dates))


def of_transformers(tables: Tables) -> pd.DataFrame:
    """As sql/scoring/past_transformer_forecasts.sql gives them."""
    verdicts = tables["verdict"][["as_of", "transformer_id", "verdict", "mode"]]
    life = tables["transformer_life"][["transformer_id", "failure_probability_1y", *_OF_LIFE]]
    rows = verdicts.merge(life, "left").merge(tables["life_model"][_OF_MODEL], "cross")
    names = {"transformer_id": "asset_id", "failure_probability_1y": "probability"}
    return _with_day(rows.rename(columns=names))


def within(forecasts: pd.DataFrame, years: int) -> pd.DataFrame:
    """Return the transformers' forecasts with the `probability` of failing within `years`."""
    if years == 1:
        return forecasts
    age, rate, ratio, shape, scale = forecasts[_OF_LIFE + _OF_MODEL].to_numpy(float).T
    weibull = Weibull(shape, scale, np.zeros((2, 2))).times(np.nan_to_num(ratio, nan=1))
    return forecasts.assign(probability=weibull.failure_probability(age, years, rate))


def _of_lines(tables: Tables) -> pd.DataFrame:
    curves = tables["line_reliability"].rename(columns={"line_id": "asset_id"})
    curves = curves[(curves["model"] == "forecast") & curves["months"].isin(LINE_HORIZONS_MONTHS)]
    rows = curves[["as_of", "asset_id", "months"]].assign(probability=1 - curves["reliability"])
    return _with_day(rows)


def _with_day(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.drop(columns="as_of").assign(day=day_numbers(rows["as_of"]))
