"""A dataset's suite: read from its JSON file and checked against the declaration."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from pipeline import resources
from pipeline.datasets import Dataset
from pipeline.errors import GridhealthError
from pipeline.quality import engine, wording

TOMORROW = {"$PARAMETER": "tomorrow"}
"""The one suite parameter: 24 hours after the moment of validation."""

_BOUNDS = ("min_value", "max_value")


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

    @property
    def ignores_blanks(self) -> bool:
        return "column" in self.kwargs and self.type != "expect_column_values_to_not_be_null"

    def expectation(self, tomorrow: datetime) -> engine.Expectation:
        """The rule with its parameter filled in."""
        kwargs = {key: tomorrow if v == TOMORROW else v for key, v in self.kwargs.items()}
        return engine.Expectation(self.name, self.type, kwargs)


@dataclass(frozen=True)
class Suite:
    path: Path
    rules: tuple[Rule, ...]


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
            if not any((r.type, r.kwargs) == (rule.type, rule.kwargs) for r in rules.values()):
                rules[rule.name] = rule
    return Suite(path, tuple(rules.values()))


def _rule(dataset: Dataset, entry: Any) -> Rule:
    match entry:
        case {"type": str(expectation_type), "kwargs": dict(kwargs)}:
            is_about_rows = engine.is_about_rows(expectation_type)
        case _:
            raise ValueError('it needs a "type" and its "kwargs"')
    if not is_about_rows:
        raise ValueError(f"{expectation_type} judges a whole table, and the gate judges rows")
    if kwargs.get("mostly", 1) != 1:
        raise ValueError('"mostly" would let bad rows through: the gate judges every row')
    for value in kwargs.values():
        if isinstance(value, dict) and "$PARAMETER" in value and value != TOMORROW:
            raise ValueError('the only suite parameter is "tomorrow"')

    named = [kwargs[key] for key in ("column", "column_A", "column_B") if key in kwargs]
    columns = (*named, *kwargs.get("column_list", ()))
    if not columns:
        raise ValueError("it names no column")
    for name in columns:
        if name not in dataset.by_name:
            raise ValueError(f"{dataset.name} has no column {name!r}")
    column = dataset.by_name[columns[0]]
    if wording.is_time(column):
        kwargs |= {
            key: _instant(kwargs[key]) for key in _BOUNDS if isinstance(kwargs.get(key), str)
        }
    engine.check_arguments(expectation_type, kwargs)

    if description := entry.get("description"):
        name = description.rstrip(".")
        demand = name if name[1:2].isupper() else name[0].lower() + name[1:]
    else:
        demand = wording.demand(expectation_type, kwargs, column)
        name = f"{column.name} {demand}"
    return Rule(name, demand, expectation_type, kwargs, columns)


def _instant(text: str) -> datetime:
    """Great Expectations cannot compare a bare date with a column of instants."""
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
