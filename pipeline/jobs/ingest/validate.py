"""Sorting a run of rows into accepted and rejected: reading problems, then the quality gate."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pipeline.datasets import Dataset
from pipeline.quality import gate
from pipeline.warehouse.quarantine import INVALID, UNREADABLE


@dataclass(frozen=True)
class Screened:
    accepted: pd.DataFrame
    rejections: pd.DataFrame
    """`kind` and `reason`, under the rows' own index."""
    checks: list[gate.Check]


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
    dataset: Dataset, rows: pd.DataFrame, problems: pd.Series, suites: Path | None
) -> Screened:
    readable = without(rows, problems.index)
    validation = gate.validate(dataset, readable, suites)
    return Screened(
        without(readable, validation.reasons.index),
        pd.concat([rejections(UNREADABLE, problems), rejections(INVALID, validation.reasons)]),
        validation.checks,
    )


def rejections(kind: str, reasons: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"kind": kind, "reason": reasons}, dtype="str")


def without(rows: pd.DataFrame, positions: pd.Index) -> pd.DataFrame:
    return rows.drop(positions) if len(positions) else rows
