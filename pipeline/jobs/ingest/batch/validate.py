"""Sorting a run of rows into accepted and rejected: reading problems, then the quality gate."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import pandas as pd

from pipeline.datasets import Dataset, Kind
from pipeline.quality.gate import validator
from pipeline.warehouse import templates
from pipeline.warehouse.loads.quarantine import BAD_CELL, INVALID, UNREADABLE

Rows = TypeVar("Rows", pd.DataFrame, pd.Series)

# PostgreSQL cannot index much more.
_LONGEST_ID = 300
# A blank here says something, such as "still out" or "mineral oil", so a bad cell costs the row.
_MEANINGFUL_BLANKS = frozenset(
    ("ended_at", "retired_on", "valid_to", "kind", "fluid", "unit", "component", "below_detection")
) | {"until", "evidence_at", "rules_verdict"}


@dataclass(frozen=True)
class Screened:
    accepted: pd.DataFrame
    """With their bad cells blank."""
    rejections: pd.DataFrame
    """`kind` and `reason`, under the rows' own index. Rows of kind BAD_CELL are accepted too."""
    checks: list[validator.Check]


def with_defaults(dataset: Dataset, rows: pd.DataFrame) -> pd.DataFrame:
    """Fill in what blanks mean. An absent column stays absent, unless the key needs it."""
    filled = {}
    for column in dataset.columns:
        present = column.name in rows
        if column.default is not None and (present or column.name in dataset.key):
            blank = pd.Series(index=rows.index, dtype=column.kind.dtype)
            filled[column.name] = (rows[column.name] if present else blank).fillna(column.default)
    return rows.assign(**filled)


def screen(
    dataset: Dataset,
    rows: pd.DataFrame,
    problems: pd.Series,
    suites: Path | None,
    bad_cells: pd.Series | None = None,
) -> Screened:
    """`bad_cells` names, separated by spaces, the columns to blame for some of the `problems`."""
    unread = (
        problems[:0] if bad_cells is None or bad_cells.empty else bad_cells.str.split().explode()
    )
    unread = _dispensable(dataset, unread)
    unreadable = without(problems, unread.index.unique())
    unreadable = pd.concat([unreadable, _long_ids(dataset, without(rows, unreadable.index))])
    readable = _blanked(without(rows, unreadable.index), without(unread, unreadable.index))

    validation = validator.validate(dataset, readable, suites)
    cells = _dispensable(dataset, validation.bad_cells)
    readable = _blanked(readable, cells)
    # What is left of such a row must pass too: a sample needs at least one result.
    again = validator.validate(dataset, readable.loc[cells.index.unique()], suites).reasons
    invalid = without(validation.reasons, cells.index.difference(again.index))

    misread = without(problems, unreadable.index)
    first, second = without(misread, invalid.index).align(
        without(validation.reasons, invalid.index)
    )
    found = [
        rejections(UNREADABLE, pd.concat([unreadable, misread[misread.index.isin(invalid.index)]])),
        rejections(INVALID, without(invalid, misread.index)),
        rejections(BAD_CELL, (first + "; " + second).fillna(first).fillna(second)),
    ]
    return Screened(without(readable, invalid.index), pd.concat(found), validation.checks)


def _dispensable(dataset: Dataset, cells: pd.Series) -> pd.Series:
    """Of bad cells, given as their columns by row, those of the rows that can do without them."""
    needed = {*dataset.full_key, *(dataset.record_key or ()), *_MEANINGFUL_BLANKS}
    needed |= {c.name for c in dataset.columns if c.required or c.default is not None}
    return without(cells, cells.index[cells.isin(needed)])


def _blanked(rows: pd.DataFrame, cells: pd.Series) -> pd.DataFrame:
    for name in cells.unique():
        is_bad = rows.index.isin(cells.index[cells == name])
        rows = rows.assign(**{name: rows[name].mask(is_bad)})
        if "below_detection" in rows:
            marks = rows["below_detection"]
            others = marks.str.replace(rf"\b{name}\b ?", "", regex=True).str.strip()
            rows = rows.assign(below_detection=marks.mask(is_bad, others.mask(others == "")))
    return rows


def _long_ids(dataset: Dataset, rows: pd.DataFrame) -> pd.Series:
    reasons = pd.Series(dtype="str")
    is_indexed = templates.has_natural_key(dataset) or dataset.is_versioned
    for name in dataset.key if is_indexed else [dataset.asset or ""]:
        if name in rows and dataset.by_name[name].kind is Kind.TEXT:
            lengths = rows[name].str.len()
            too_long = lengths[lengths > _LONGEST_ID].astype("int64").astype("str")
            reason = f"{name} has " + too_long + f" characters, but an id has at most {_LONGEST_ID}"
            reasons = pd.concat([reasons, without(reason, reasons.index)])
    return reasons


def rejections(kind: str, reasons: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"kind": kind, "reason": reasons}, dtype="str")


def without(rows: Rows, positions: pd.Index) -> Rows:
    return rows[~rows.index.isin(positions)] if len(positions) else rows
