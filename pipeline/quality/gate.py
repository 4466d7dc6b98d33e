"""The quality gate: which rows fail their dataset's Great Expectations suite, and why."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pipeline.datasets import Dataset, Kind
from pipeline.errors import GridhealthError
from pipeline.quality import runtime, suite, wording
from pipeline.quality.suite import Rule

_PASS_OR_FAIL = {"result_format": "BOOLEAN_ONLY"}
_FAILING_ROWS = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "exclude_unexpected_values": True,
    "return_unexpected_index_query": False,
}


@dataclass(frozen=True)
class Check:
    """How one expectation fared. Checks of the same name can be summed over a batch."""

    name: str
    column: str
    rows_checked: int
    rows_failed: int


@dataclass(frozen=True)
class Verdict:
    reasons: pd.Series
    """Why each rejected row was rejected, under the row's own index label."""
    checks: list[Check]


def validate(dataset: Dataset, rows: pd.DataFrame, suites: Path | None = None) -> Verdict:
    """Judge every row. A column that `rows` lacks is blank throughout.

    `suites` is a folder whose DATASET.json, if there is one, replaces the built-in suite.
    """
    loaded = suite.load(dataset, suites)
    if rows.empty:
        return Verdict(pd.Series(index=rows.index[:0], dtype="str"), [])
    rules = [rule for rule in loaded.rules if rule.columns[0] in rows or not rule.ignores_blanks]
    table = _table(dataset, rows)
    try:
        failures = _failures(table, rules)
    except _Unrunnable as error:
        raise GridhealthError(f"Cannot use the suite {loaded.path}: {error}") from error

    reasons = pd.Series(dtype="str")
    for rule in rules:
        if rule.name in failures:
            new = _reasons(dataset, rule, table.iloc[failures[rule.name]])
            old, new = reasons.align(new)
            reasons = (old + "; " + new).fillna(old).fillna(new)
    reasons = reasons.sort_index()
    return Verdict(
        reasons.set_axis(rows.index.take(reasons.index)),
        [Check(r.name, r.columns[0], len(rows), len(failures.get(r.name, ()))) for r in rules],
    )


class _Unrunnable(Exception):
    """An expectation raised an error, and so judged no row."""


def _table(dataset: Dataset, rows: pd.DataFrame) -> pd.DataFrame:
    """Every declared column, indexed by position, in types that Great Expectations vectorises."""
    rows = rows.reset_index(drop=True)
    columns = {}
    for column in dataset.columns:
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


def _failures(table: pd.DataFrame, rules: Sequence[Rule]) -> dict[str, np.ndarray]:
    """The positions of the rows that break each rule, for the rules that any row breaks."""
    from great_expectations.core.batch import Batch
    from great_expectations.execution_engine import PandasExecutionEngine
    from great_expectations.validator.validator import Validator

    # A data source would fingerprint every row first, which costs more than the checks do.
    validator = Validator(
        PandasExecutionEngine(caching=False),
        data_context=runtime.context(),
        batches=[Batch(data=table)],
    )
    tomorrow = datetime.now(UTC) + timedelta(days=1)

    def run(chosen: Sequence[Rule], result_format: Mapping[str, Any]) -> dict[str, Any]:
        results = validator.graph_validate(
            [rule.configuration(tomorrow) for rule in chosen],
            runtime_configuration={"result_format": dict(result_format)},
        )
        by_name = {r.expectation_config.description: r for r in results if r.expectation_config}
        for rule in chosen:
            for message in _exceptions(by_name[rule.name].exception_info):
                raise _Unrunnable(f'"{rule.name}" could not be checked: {message}')
        return {rule.name: by_name[rule.name] for rule in chosen}

    # Listing rows is dear, so it is asked only of the expectations that failed.
    outcomes = run(rules, _PASS_OR_FAIL)
    broken = [rule for rule in rules if not outcomes[rule.name].success]
    failures = {}
    for name, outcome in run(broken, _FAILING_ROWS).items() if broken else ():
        positions = outcome.result.get("unexpected_index_list")
        if not positions or len(positions) != outcome.result["unexpected_count"]:
            raise _Unrunnable(f'"{name}" failed without saying which rows broke it')
        failures[name] = np.asarray(positions, dtype=np.int64)
    return failures


def _exceptions(info: Any) -> Iterator[str]:
    """The messages in an `exception_info`, which is one record or one for each metric."""
    for record in [info] if "raised_exception" in info else info.values():
        if record["raised_exception"]:
            yield " ".join(str(record["exception_message"]).split())


def _reasons(dataset: Dataset, rule: Rule, failed: pd.DataFrame) -> pd.Series:
    first, *others = (
        f"{name} is " + wording.cells(failed[name], dataset.by_name[name]) for name in rule.columns
    )
    for other in others:
        first = first + " and " + other
    # With two columns in view, say which of them the demand is about.
    subject = rule.name if others and rule.name.endswith(rule.demand) else rule.demand
    return first + f", but {subject}"
