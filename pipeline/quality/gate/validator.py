"""The quality gate: which rows fail their dataset's Great Expectations suite, and why."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.datasets import Dataset, Kind
from pipeline.quality.gate import engine, reasons, suite
from pipeline.quality.gate.suite import Rule


@dataclass(frozen=True)
class Check:
    """How one expectation fared. Checks of the same name can be summed over a batch."""

    name: str
    column: str | None
    rows_checked: int
    rows_failed: int


@dataclass(frozen=True)
class Validation:
    reasons: pd.Series
    """Why each rejected row was rejected, under the row's own index label."""
    checks: list[Check]
    bad_cells: pd.Series
    """The columns to blame, for the rejected rows that break only rules about single cells."""


def validate(dataset: Dataset, rows: pd.DataFrame, suites: Path | None = None) -> Validation:
    """Judge every row. A column that `rows` lacks is blank throughout.

    `suites` is a folder whose DATASET.json, if there is one, replaces the built-in suite.
    """
    loaded = suite.load(dataset, suites)
    nothing = pd.Series(index=rows.index[:0], dtype="str")
    if rows.empty:
        return Validation(nothing, [], nothing)
    rules = [rule for rule in loaded.rules if rule.rejects_rows and rule.applies_to(rows)]
    table = as_table(dataset, rows, dataset.names)
    with loaded.running(rules) as expectations:
        failures = engine.failing_rows(table, expectations)

    reasons = pd.Series(dtype="str")
    bad_cells = [nothing]
    is_bad_row = np.zeros(len(rows), bool)
    for rule in (rule for rule in rules if rule.name in failures):
        positions = failures[rule.name]
        old, new = reasons.align(_reasons(dataset, rule, table.iloc[positions]))
        reasons = (old + "; " + new).fillna(old).fillna(new)
        if rule.ignores_blanks:
            bad_cells.append(pd.Series(rule.columns[0], rows.index[positions], "str"))
        else:
            is_bad_row[positions] = True
    reasons, cells = reasons.sort_index(), pd.concat(bad_cells)
    return Validation(
        reasons.set_axis(rows.index.take(reasons.index)),
        [Check(r.name, r.columns[0], len(rows), len(failures.get(r.name, ()))) for r in rules],
        cells[~cells.index.isin(rows.index[is_bad_row])],
    )


def as_table(dataset: Dataset, rows: pd.DataFrame, names: Collection[str]) -> pd.DataFrame:
    """The named columns, indexed by position, in types that Great Expectations vectorises."""
    rows = rows.reset_index(drop=True)
    columns = {}
    for column in (column for column in dataset.columns if column.name in names):
        if column.name in rows:
            values = rows[column.name]
        else:
            values = pd.Series(index=rows.index, dtype=column.kind.dtype)
        if column.kind is Kind.INTEGER:
            values = values.astype("float64")
        elif column.kind is Kind.DATE:
            values = values.dt.tz_localize("UTC")
        columns[column.name] = values
    return pd.DataFrame(columns, copy=False)


def _reasons(dataset: Dataset, rule: Rule, failed: pd.DataFrame) -> pd.Series:
    first, *others = (
        f"{name} is " + reasons.cells(failed[name], dataset.by_name[name]) for name in rule.columns
    )
    for other in others:
        first = first + " and " + other
    # With two columns in view, say which of them the demand is about.
    subject = rule.name if others and rule.name.endswith(rule.demand) else rule.demand
    return first + f", but {subject}"
