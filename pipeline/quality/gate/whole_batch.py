"""The rules that only a whole batch can break: aggregates, `mostly`, and warnings."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.datasets import Dataset
from pipeline.quality.gate import engine, suite, validator
from pipeline.quality.gate.suite import Rule
from pipeline.quality.gate.validator import Check

# A random sample of this size places a quantile within about a thousandth of the rows.
_SAMPLE_ROWS = 1_000_000
_QUANTILES = ("expect_column_median_to_be_between", "expect_column_quantile_values_to_be_between")


@dataclass(frozen=True)
class Breach:
    rule: Rule
    found: str
    """Such as "3 / 40" for the rows that break it, or the mean that was out of range."""


class WholeBatch:
    """Keeps the columns that such rules read until the batch ends. With none, it keeps nothing.

    If all are warnings about quantiles, as the built-in one is, a sample of a huge batch will do.
    """

    def __init__(self, dataset: Dataset, suites: Path | None) -> None:
        self._dataset = dataset
        self._suite = suite.load(dataset, suites)
        self._rules = [rule for rule in self._suite.rules if not rule.rejects_rows]
        self._columns = {name for rule in self._rules for name in rule.columns}
        if any("row_condition" in rule.kwargs or not rule.columns for rule in self._rules):
            self._columns = set(dataset.names)
        self._may_sample = all(
            rule.type in _QUANTILES and rule.severity != "critical" for rule in self._rules
        )
        self._chunks: list[pd.DataFrame] = []
        self._count, self._share_kept = 0, 1.0
        self._random = np.random.default_rng(0)

    def add(self, rows: pd.DataFrame) -> None:
        if not self._rules:
            return
        self._count += len(rows)
        kept = rows[[name for name in rows if name in self._columns]]
        self._chunks.append(self._sample(kept, self._share_kept))
        if self._may_sample and self._count * self._share_kept > 2 * _SAMPLE_ROWS:
            self._share_kept /= 2
            self._chunks = [self._sample(chunk, 0.5) for chunk in self._chunks]

    def _sample(self, rows: pd.DataFrame, share: float) -> pd.DataFrame:
        return rows[self._random.random(len(rows)) < share].reset_index(drop=True).copy()

    def judge(self) -> tuple[list[Check], list[Breach]]:
        rows = pd.concat(self._chunks or [pd.DataFrame()], ignore_index=True)
        self._chunks.clear()  # A large batch's columns are not held twice while they are judged.
        rows = rows.dropna(axis="columns", how="all")
        # A batch with no rows can break only a rule about their number.
        rules = [r for r in self._rules if not r.columns or (len(rows) and r.applies_to(rows))]
        if not rules:
            return [], []
        table = validator.as_table(self._dataset, rows, self._columns)
        with self._suite.running(rules) as expectations:
            summaries = engine.summaries(table, expectations)
        checks, breaches = [], []
        for rule in rules:
            summary = summaries[rule.name]
            failed = 0 if summary.is_met else summary.rows_failed or self._count
            checks.append(Check(rule.name, next(iter(rule.columns), None), self._count, failed))
            if not summary.is_met and rule.severity != "info":
                found = f"{failed:,} / {self._count:,}" if summary.rows_failed else summary.observed
                text = f"{found:.6g}" if isinstance(found, float) else str(found)
                breaches.append(Breach(rule, text[:200]))
        return checks, breaches
