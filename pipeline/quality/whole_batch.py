"""The rules that only a whole batch can break: aggregates, `mostly`, and warnings."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pipeline.datasets import Dataset
from pipeline.quality import engine, gate, suite
from pipeline.quality.gate import Check
from pipeline.quality.suite import Rule


@dataclass(frozen=True)
class Breach:
    rule: Rule
    found: str
    """Such as "3 / 40" for the rows that break it, or the mean that was out of range."""


class WholeBatch:
    """Keeps the columns that such rules read until the batch ends. With none, it keeps nothing."""

    def __init__(self, dataset: Dataset, suites: Path | None) -> None:
        self._dataset = dataset
        self._suite = suite.load(dataset, suites)
        self._rules = [rule for rule in self._suite.rules if not rule.rejects_rows]
        self._columns = {name for rule in self._rules for name in rule.columns}
        if any("row_condition" in rule.kwargs or not rule.columns for rule in self._rules):
            self._columns = set(dataset.names)
        self._chunks: list[pd.DataFrame] = []

    def add(self, rows: pd.DataFrame) -> None:
        if self._rules:
            kept = rows[[name for name in rows if name in self._columns]]
            self._chunks.append(kept.reset_index(drop=True).copy())

    def judge(self) -> tuple[list[Check], list[Breach]]:
        rows = pd.concat(self._chunks or [pd.DataFrame()], ignore_index=True)
        self._chunks.clear()  # A large batch's columns are not held twice while they are judged.
        rows = rows.dropna(axis="columns", how="all")
        # A batch with no rows can break only a rule about their number.
        rules = [r for r in self._rules if not r.columns or (len(rows) and r.applies_to(rows))]
        if not rules:
            return [], []
        table = gate.as_table(self._dataset, rows, self._columns)
        with self._suite.running(rules) as expectations:
            summaries = engine.summaries(table, expectations)
        checks, breaches = [], []
        for rule in rules:
            summary = summaries[rule.name]
            failed = 0 if summary.is_met else summary.rows_failed or len(rows)
            checks.append(Check(rule.name, next(iter(rule.columns), None), len(rows), failed))
            if not summary.is_met and rule.severity != "info":
                found = f"{failed:,} / {len(rows):,}" if summary.rows_failed else summary.observed
                text = f"{found:.6g}" if isinstance(found, float) else str(found)
                breaches.append(Breach(rule, text[:200]))
        return checks, breaches
