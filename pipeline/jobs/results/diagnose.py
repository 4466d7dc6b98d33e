"""The diagnose job: any table of gases, with no warehouse."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from pipeline.config import Config
from pipeline.datasets.laboratory import CHROMATOGRAPHY
from pipeline.datasets.registry import TRANSFORMERS
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.dry_run import warn_of_implausible
from pipeline.jobs.results.spreadsheet import never_a_formula
from pipeline.local_time import local_days
from pipeline.methods.standards.gas.diagnosis import diagnose
from pipeline.methods.standards.gas.gases import GASES
from pipeline.sources.chunk import SOURCE_ROW
from pipeline.sources.files import read_file
from pipeline.sources.options import ReadOptions
from pipeline.words import say

log = logging.getLogger(__name__)

ANY_GAS_TABLE = replace(
    CHROMATOGRAPHY,
    columns=(
        *(replace(column, required=False) for column in CHROMATOGRAPHY.columns),
        *(TRANSFORMERS.by_name[name] for name in ("fluid", "has_tap_changer", "tap_changer_type")),
    ),
)
_GAS_COLUMNS = [f"{gas}_ppm" for gas in GASES]
_ECHOED = [SOURCE_ROW, "transformer_id", "sampled_at", *_GAS_COLUMNS, "below_detection"]
_PROBLEM = "problem"
_FEWEST_MONITOR_READINGS = 14


def diagnose_file(config: Config, path: Path, options: ReadOptions) -> pd.DataFrame:
    """A row for each of the file's, in its order. A row whose gases are unsure says why."""
    rows = _read(path, options, config.timezone)
    problem = rows.pop(_PROBLEM)
    for column in _GAS_COLUMNS:
        impossible = (rows[column] < 0) | (rows[column] > 1e6)
        problem = problem.mask(impossible, f"{column} must be from 0 to 1,000,000")
    for doubt in warn_of_implausible(str(path), CHROMATOGRAPHY, rows):
        if set(doubt.columns) >= set(_GAS_COLUMNS):
            doubted = doubt.records.index
            problem[doubted] = problem[doubted].fillna(doubt.looks_like.text())
    # Gases with no date can still be diagnosed, though not trended.
    only_the_date = problem.str.startswith("sampled_at") & ~problem.str.contains("_ppm")
    unsure = problem.notna() & ~only_the_date
    if problem.notna().any():
        first = problem.first_valid_index()
        log.warning(
            "%s: %d of %d rows have a problem, which `reason` gives. The first is row %d: %s",
            *(path, problem.count(), len(rows), rows.at[first, SOURCE_ROW], problem[first]),
        )

    samples = rows.assign(
        **{column: rows[column].mask(unsure) for column in _GAS_COLUMNS},
        day=local_days(rows["sampled_at"], options.timezone or config.timezone),
        compartment=rows["compartment"].fillna("main"),
        age_years=np.nan,
        treated_at=pd.NaT,
    )
    if _is_one_monitors_log(rows):
        log.info("%s has no ids and reads like one online monitor: taken as one transformer", path)
        samples["transformer_id"] = "monitor"
    results = diagnose(samples, config.reliability.acetylene_noise_ppm)
    for name, language in (("reason", "en"), ("reason_pt", "pt")):
        for row, why in problem.dropna().items():
            said = say("diagnosis.problem" if unsure[row] else "diagnosis.no_trend", problem=why)
            before = "" if unsure[row] else f"{results.at[row, name]} "
            results.at[row, name] = before + said.text(language)
    return rows[_ECHOED].join(results)


def as_csv(results: pd.DataFrame) -> str:
    text = results.assign(
        transformer_id=results["transformer_id"].map(never_a_formula),
        below_detection=results["below_detection"].map(never_a_formula),
        sampled_at=results["sampled_at"].dt.strftime("%Y-%m-%dT%H:%M:%SZ"),
        **{name: results[name].astype("str").str.lower() for name in results.select_dtypes(bool)},
    )
    csv: str = text.to_csv(index=False, float_format="%.10g", lineterminator="\n")
    return csv


def _read(path: Path, options: ReadOptions, timezone: str) -> pd.DataFrame:
    parts = []
    rows_span_lines = False
    for chunk in read_file(path, ANY_GAS_TABLE, options, timezone):
        for notice in chunk.notices:
            log.warning("%s: %s", path, notice)
        if not len(chunk.rows):
            continue
        if chunk.rows.columns.intersection(_GAS_COLUMNS).empty:
            raise GridhealthError(
                f"{path}: no header names a gas. Name them with --map, "
                'such as --map "Their header=h2_ppm"'
            )
        parts.append(chunk.rows.assign(**{_PROBLEM: chunk.problems}))
        rows_span_lines |= chunk.is_pivoted or any(
            pc.any(pc.match_substring(cells, "\n")).as_py() for cells in chunk.received.columns[1:]
        )
    rows = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    if parts and not rows_span_lines:
        # The reader skips empty rows. Put them back, so that the result lines up with the sheet.
        places = pd.DataFrame(
            {SOURCE_ROW: range(rows[SOURCE_ROW].min(), rows[SOURCE_ROW].max() + 1)}
        )
        rows = places.merge(rows, on=SOURCE_ROW, how="left")
    dtypes = {column.name: column.kind.dtype for column in ANY_GAS_TABLE.columns}
    dtypes |= {SOURCE_ROW: "int64", _PROBLEM: "str"}
    return pd.DataFrame(
        {
            name: rows.get(name, pd.Series(index=rows.index, dtype=dtype))
            for name, dtype in dtypes.items()
        }
    ).astype(dtypes)


def _is_one_monitors_log(rows: pd.DataFrame) -> bool:
    """Several readings a day, at a steady pace. Any other table with no ids may mix units."""
    times = rows["sampled_at"].dropna()
    if rows["transformer_id"].notna().any() or len(times) < _FEWEST_MONITOR_READINGS:
        return False
    steps = times.sort_values().diff().dropna()
    pace = steps.median()
    steady = (steps.diff().abs() <= 0.1 * steps).mean() >= 0.8
    return bool(steady and pd.Timedelta(0) < pace < pd.Timedelta(hours=23))
