"""The grading tables of limits.toml, checked on load."""

import operator
import re
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    FiniteFloat,
    TypeAdapter,
    field_validator,
    model_validator,
)

from pipeline.methods.standards.grading import datafile

_MEETS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt}
_NUMBER = r"\s*(-?(?:inf|\d+(?:\.\d+)?))\s*"
_RANGE = re.compile(rf"([\[(]){_NUMBER},{_NUMBER}([\])])")
_CONNECTIONS = {"delta", "star"}


class Range(NamedTuple):
    low: float
    high: float
    holds_low: bool
    holds_high: bool

    @classmethod
    def parse(cls, text: str) -> "Range":
        match = _RANGE.fullmatch(text.strip())
        if not match or float(match[2]) >= float(match[3]):
            raise ValueError(f'"{text}" is not a range such as "(5, 10]"')
        return cls(float(match[2]), float(match[3]), match[1] == "[", match[4] == "]")

    def holds(self, values: np.ndarray) -> np.ndarray:
        above = values >= self.low if self.holds_low else values > self.low
        return above & (values <= self.high if self.holds_high else values < self.high)


class Graded(NamedTuple):
    grade: np.ndarray
    """0 (A) to 4 (E)."""
    limit: np.ndarray
    """The last limit that the value failed; for an A, the one that it met."""
    guessed: np.ndarray
    """The fact that picks the column is unknown, so the strictest was used."""


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    label: str = ""
    unit: str = ""
    meets: Literal["<=", "<", ">=", ">"]
    by: Literal["age_years", "hv_kv", "hv_connection", "median_milliohm"] | None = None
    limits: dict[str, tuple[FiniteFloat, FiniteFloat, FiniteFloat, FiniteFloat]]
    """By column. Limits given as a plain list are the one column, named ""."""

    @field_validator("limits", mode="before")
    @classmethod
    def _name_the_only_column(cls, limits: Any) -> Any:
        return {"": limits} if isinstance(limits, list) else limits

    @model_validator(mode="after")
    def _check(self) -> Self:
        for limits in self.limits.values():
            if list(limits) != sorted(limits, reverse=not self.lower_is_better):
                way = "rise" if self.lower_is_better else "fall"
                raise ValueError(
                    f"grades overlap: limits {list(limits)} must {way} from best to worst"
                )
        if not self.has_columns:
            return self
        if self.by is None:
            raise ValueError("limits with columns need `by`")
        if self.by != "hv_connection":
            _check_ranges(list(self.limits))
        elif set(self.limits) != _CONNECTIONS:
            raise ValueError("the columns must be delta and star")
        return self

    @cached_property
    def lower_is_better(self) -> bool:
        return self.meets.startswith("<")

    @property
    def has_columns(self) -> bool:
        return list(self.limits) != [""]

    def grade(self, values: np.ndarray, facts: np.ndarray | None = None) -> Graded:
        """`facts` holds what `by` names, for each value."""
        columns = np.array(list(self.limits.values()))
        strictest = columns.min(axis=0) if self.lower_is_better else columns.max(axis=0)
        column = np.full(len(values), len(columns))
        if self.has_columns and facts is not None:
            for place, name in enumerate(self.limits):
                applies = facts == name if name in _CONNECTIONS else Range.parse(name).holds(facts)
                column[applies] = place
        limits = np.vstack([columns, strictest])[column]
        # Rounded, so that arithmetic cannot push a value across the limit that it sits on.
        grade = (~_MEETS[self.meets](np.round(values, 9)[:, None], limits)).sum(axis=1)
        limit = limits[np.arange(len(values)), np.maximum(grade - 1, 0)]
        return Graded(grade, limit, self.has_columns & (column == len(columns)))


def _check_ranges(names: list[str]) -> None:
    ranges = sorted((Range.parse(name), name) for name in names)
    if not ranges or ranges[0][0].low != -np.inf or ranges[-1][0].high != np.inf:
        raise ValueError("there is a gap: the columns must run from -inf to inf")
    for (first, name), (second, next_name) in pairwise(ranges):
        holders = first.holds_high + second.holds_low
        if first.high > second.low or (first.high == second.low and holders == 2):
            raise ValueError(f'columns "{name}" and "{next_name}" overlap')
        if first.high < second.low or holders == 0:
            raise ValueError(f'there is a gap between columns "{name}" and "{next_name}"')


Limits = dict[str, Table]
_check_tables = TypeAdapter(Limits).validate_python


def load_limits(override: Path | None = None) -> Limits:
    return datafile.load(Path(__file__).with_name("limits.toml"), override, _check_tables)
