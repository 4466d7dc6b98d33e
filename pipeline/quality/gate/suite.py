"""A dataset's suite: read from its JSON file and checked against the declaration."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline import resources
from pipeline.datasets import Dataset
from pipeline.errors import GridhealthError
from pipeline.quality.gate import engine, reasons

TOMORROW = {"$PARAMETER": "tomorrow"}
"""The one suite parameter: 24 hours after the moment of validation."""

_BOUNDS = ("min_value", "max_value")
_SEVERITIES = ("critical", "warning", "info")


@dataclass(frozen=True)
class Rule:
    """One expectation of a suite."""

    name: str
    """A sentence, unique in its suite."""
    demand: str
    """Completes "COLUMN is VALUE, but ..."."""
    type: str
    kwargs: Mapping[str, Any]
    columns: tuple[str, ...]
    """The columns that it judges, leaving out those of its row condition."""
    is_about_rows: bool = True
    severity: str = "critical"

    @property
    def rejects_rows(self) -> bool:
        """Any other rule is judged on the whole batch."""
        is_strict = self.kwargs.get("mostly", 1) == 1 and self.severity == "critical"
        return self.is_about_rows and is_strict

    @property
    def ignores_blanks(self) -> bool:
        return "column" in self.kwargs and self.type != "expect_column_values_to_not_be_null"

    def applies_to(self, rows: pd.DataFrame) -> bool:
        """A rule about a column's values has nothing to judge if the source lacks the column."""
        is_about_blanks = not self.ignores_blanks or "null" in self.type
        return is_about_blanks or self.columns[0] in rows

    def expectation(self, tomorrow: datetime) -> engine.Expectation:
        """The rule with its parameter filled in."""
        kwargs = {key: tomorrow if v == TOMORROW else v for key, v in self.kwargs.items()}
        return engine.Expectation(self.name, self.type, kwargs)


@dataclass(frozen=True)
class Suite:
    path: Path
    rules: tuple[Rule, ...]

    @contextmanager
    def running(self, rules: Sequence[Rule]) -> Iterator[list[engine.Expectation]]:
        """Gives the rules as of now, and names the suite if one of them cannot be checked."""
        tomorrow = datetime.now(UTC) + timedelta(days=1)
        try:
            yield [rule.expectation(tomorrow) for rule in rules]
        except engine.CannotCheckError as error:
            raise GridhealthError(f"Cannot use the suite {self.path}: {error}") from error


def load(dataset: Dataset, suites: Path | None = None) -> Suite:
    """The dataset's suite: the one in the folder `suites` if it has one, or else ours."""
    if suites is not None and not suites.is_dir():
        raise GridhealthError(f"{suites} is no folder: create it, or correct `suites` in [quality]")
    path = resources.folder("expectations") / f"{dataset.name}.json"
    if suites is not None and (suites / path.name).exists():
        path = suites / path.name
    try:
        return _parse(dataset, path, path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise GridhealthError(
            f"Cannot use the suite {path}: {error}. "
            "Correct it, or remove it from the project to use the built-in one."
        ) from error


@lru_cache(maxsize=64)
def _parse(dataset: Dataset, path: Path, text: str) -> Suite:
    document = json.loads(text)
    entries = document.get("expectations") if isinstance(document, dict) else None
    if not isinstance(entries, list):
        raise ValueError('it has no list named "expectations"')
    rules: dict[str, Rule] = {}
    for number, entry in enumerate(entries, start=1):
        try:
            rule = _rule(dataset, entry)
            if rule.name in rules:
                raise ValueError(f'an earlier one also reads "{rule.name}"')
        except Exception as error:  # Great Expectations raises many kinds.
            raise ValueError(f"expectation {number}: {' '.join(str(error).split())}") from error
        rules[rule.name] = rule
    # Without these, a blank key would get as far as the warehouse and fail the whole batch.
    for column in dataset.columns:
        if column.required:
            entry = {"type": "expect_column_values_to_not_be_null"}
            rule = _rule(dataset, entry | {"kwargs": {"column": column.name}})
            strict = [(r.type, r.kwargs) for r in rules.values() if r.rejects_rows]
            if (rule.type, rule.kwargs) not in strict:
                rules[rule.name] = rule
    return Suite(path, tuple(rules.values()))


def _rule(dataset: Dataset, entry: Any) -> Rule:
    match entry:
        case {"type": str(expectation_type), "kwargs": dict(kwargs)}:
            is_about_rows = engine.is_about_rows(expectation_type)
        case _:
            raise ValueError('it needs a "type" and its "kwargs"')
    severity = str(kwargs.pop("severity", entry.get("severity", "critical"))).lower()
    if severity not in _SEVERITIES:
        raise ValueError('its "severity" must be critical, warning or info')
    for value in kwargs.values():
        if isinstance(value, dict) and "$PARAMETER" in value and value != TOMORROW:
            raise ValueError('the only suite parameter is "tomorrow"')

    named = [kwargs[key] for key in ("column", "column_A", "column_B") if key in kwargs]
    columns = (*named, *kwargs.get("column_list", ()))
    if is_about_rows and not columns:
        raise ValueError("it names no column")
    for name in columns:
        if name not in dataset.by_name:
            raise ValueError(f"{dataset.name} has no column {name!r}")
    column = dataset.by_name[columns[0]] if columns else None
    if column and reasons.is_time(column) and not reasons.is_count(expectation_type):
        kwargs |= {
            key: _instant(kwargs[key]) for key in _BOUNDS if isinstance(kwargs.get(key), str)
        }
    engine.check_arguments(expectation_type, kwargs)

    if description := entry.get("description"):
        name = description.rstrip(".")
        demand = name if name[1:2].isupper() else name[0].lower() + name[1:]
    else:
        demand = reasons.demand(expectation_type, kwargs, column)
        name = f"{column.name if column else 'the delivery'} {demand}"
    return Rule(name, demand, expectation_type, kwargs, columns, is_about_rows, severity)


def _instant(text: str) -> datetime:
    """Great Expectations cannot compare a bare date with a column of instants."""
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
