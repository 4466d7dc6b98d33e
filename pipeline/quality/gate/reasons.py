"""Expectations and cells in plain words."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import pandas as pd

from pipeline.datasets import Column, Kind

_OPERATORS = {
    "==": "is",
    "!=": "is not",
    "<": "is below",
    "<=": "is at most",
    ">": "is above",
    ">=": "is at least",
    "IN": "is",
    "NOT_IN": "is not",
}
_LONGEST_CELL = 60
_STATISTIC = re.compile(r"expect_(?:column|table)_(?!values?_|quantile)(\w+)_to_be_between")


def demand(expectation_type: str, kwargs: Mapping[str, Any], column: Column | None) -> str:
    """What an expectation asks of its column, as "must ...".

    It is worded from the arguments, so that an edited limit cannot leave a stale sentence.
    """
    match expectation_type:
        case "expect_column_values_to_not_be_null":
            words = "must have a value"
        case "expect_column_values_to_be_in_set":
            words = f"must be {_either(kwargs['value_set'])}"
        case "expect_column_values_to_be_between":
            words = f"must be {_range(kwargs, column)}"
        case "expect_column_pair_values_a_to_be_greater_than_b":
            below, above = ("before", "after") if is_time(column) else ("below", "above")
            relation = f"not be {below}" if kwargs.get("or_equal") else f"be {above}"
            words = f"must {relation} {kwargs['column_B']}"
        case _ if found := _STATISTIC.fullmatch(expectation_type):
            measured = None if is_count(expectation_type) else column
            words = f"must have a {found[1].replace('_', ' ')} {_range(kwargs, measured)}"
        case _:
            given = ", ".join(
                f"{key}={value}"
                for key, value in kwargs.items()
                if key not in ("column", "row_condition", "mostly")
            )
            words = f"must pass {expectation_type}({given})"
    if kwargs.get("mostly", 1) != 1:
        words += f" in {100 * kwargs['mostly']:g}% of rows"
    condition = kwargs.get("row_condition")
    return f"{words} where {_condition(condition)}" if condition else words


def cells(values: pd.Series, column: Column) -> pd.Series:
    """Each value as a reason quotes it."""
    if column.kind is Kind.TEXT:
        short = values.str.slice(0, _LONGEST_CELL)
        text = '"' + short.where(short == values, short + "…") + '"'
    elif is_time(column):
        text = values.dt.strftime("%Y-%m-%d" if column.kind is Kind.DATE else "%Y-%m-%d %H:%M UTC")
    elif column.kind is Kind.BOOLEAN:
        text = values.astype("str").str.lower()
    else:
        text = values.astype("str").str.removesuffix(".0")
    return text.astype("str").where(values.notna(), "blank")


def is_time(column: Column | None) -> bool:
    return column is not None and column.kind in (Kind.DATE, Kind.INSTANT)


def is_count(expectation_type: str) -> bool:
    """Whether its bounds are numbers of rows or shares, rather than values of the column."""
    return "count" in expectation_type or "proportion" in expectation_type


def _range(kwargs: Mapping[str, Any], column: Column | None) -> str:
    low, high = kwargs.get("min_value"), kwargs.get("max_value")
    strict_low, strict_high = kwargs.get("strict_min"), kwargs.get("strict_max")
    unit = f" {column.unit}" if column and column.unit not in (None, "money") else ""
    if low is not None and high is not None and not strict_low and not strict_high:
        return f"between {_bound(low)} and {_bound(high)}{unit}"
    if is_time(column):
        over = "after" if strict_low else "no earlier than"
        under = "before" if strict_high else "no later than"
    else:
        over = "above" if strict_low else "at least"
        under = "below" if strict_high else "at most"
    ends = [
        f"{word} {_bound(end)}" for word, end in ((over, low), (under, high)) if end is not None
    ]
    return " and ".join(ends) + unit


def _bound(value: Any) -> str:
    if isinstance(value, Mapping):
        return str(value["$PARAMETER"])
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes").removesuffix(" 00:00+00:00")
    return f"{value:,}".removesuffix(".0") if isinstance(value, int | float) else str(value)


def _either(values: Any) -> str:
    if not isinstance(values, list) or not values:
        return str(values)
    *most, last = map(str, values)
    return f"{', '.join(most)} or {last}" if most else last


def _condition(condition: Any) -> str:
    match condition:
        case {"type": "and" | "or" as joint, "conditions": parts}:
            return f" {joint} ".join(map(_condition, parts))
        case {"column": {"name": name}, "is_null": is_null}:
            return f"{name} is {'blank' if is_null else 'given'}"
        case {"column": {"name": name}, "operator": operator, "other_column": {"name": other}}:
            return f"{name} {_OPERATORS[operator]} {other}"
        case {"column": {"name": name}, "operator": operator, "parameter": values}:
            return f"{name} {_OPERATORS[operator]} {_either(values)}"
        case {"pass_through_filter": text}:
            return str(text)
    return str(condition)
