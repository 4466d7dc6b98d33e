"""Columns that a source may give and `core` does not keep: they make or rule out a row's values."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeline.datasets import Column, Dataset, Kind, headers, vocabulary

_APPARATUS = Column(
    "apparatus",
    Kind.TEXT,
    "The kind of equipment sampled",
    synonyms=headers.APPARATUS,
    choices=vocabulary.APPARATUS,
)
# What `gridhealth cases` writes beside the decision's columns, for the reader.
_OF_THE_CASE = (
    Column("as_of", Kind.INSTANT, "The date of the list of cases"),
    *(
        Column(name, Kind.TEXT, "Shown with the case")
        for name in ("substation", "case_status", "opened_on", "due_on", "remedy", "finding")
    ),
)
_OF_A_DECISION = ("decision", "decided_by", "reason", "until", "verdict")
TIME_ZONE = Column("time_zone", Kind.TEXT, "The zone of the row's times")
_LOAD_PARTS = (
    Column("active_mw", Kind.NUMBER, "Active power", "MW", synonyms=headers.ACTIVE_POWER),
    Column("reactive_mvar", Kind.NUMBER, "Reactive power", "Mvar", synonyms=headers.REACTIVE_POWER),
    Column("power_factor", Kind.NUMBER, "Power factor", "pu", synonyms=headers.LOAD_POWER_FACTOR),
    Column("current_a", Kind.NUMBER, "Line current", "A", synonyms=headers.LINE_CURRENT),
    Column("voltage_kv", Kind.NUMBER, "Voltage between phases", "kV", synonyms=headers.BUS_VOLTAGE),
)
_HELPERS = {
    "chromatography": (_APPARATUS,),
    "oil_tests": (_APPARATUS,),
    "decisions": _OF_THE_CASE,
    "loading": _LOAD_PARTS,
}
# The pairs that give apparent power, the best first, each with its words for a notice.
_LOAD_FORMULAS = {
    ("active_mw", "reactive_mvar"): (
        lambda mw, mvar: np.hypot(mw, mvar) * np.where(mw < 0, -1, 1),
        "MW and Mvar",
    ),
    ("active_mw", "power_factor"): (
        lambda mw, factor: mw / factor.abs().where(factor.abs().between(0.1, 1)),
        "MW and the power factor",
    ),
    ("current_a", "voltage_kv"): (
        lambda amperes, kv: np.sqrt(3) * kv * amperes / 1000,
        "current and voltage, taken as three-phase, between phases, and on the same side",
    ),
}
HALF_A_LOAD = (
    "No load can be worked out: MW needs reactive_mvar or power_factor beside it, and current "
    "needs voltage_kv. `map` or `set` gives one."
)
TELEMETRY = ("loading", "harmonics")
# In these a time is no record by itself, as it is of an outage or a breaker's operation.
_MEASUREMENTS = ("chromatography", "oil_tests", *TELEMETRY)


def with_helpers(dataset: Dataset) -> Dataset:
    new = [column for column in _helpers(dataset) if column.name not in dataset.by_name]
    return replace(dataset, columns=(*dataset.columns, *new))


def is_helper(dataset: Dataset, name: str) -> bool:
    return any(dataset.by_name[name] is column for column in _helpers(dataset))


def _helpers(dataset: Dataset) -> tuple[Column, ...]:
    return (*_HELPERS.get(dataset.name, ()), *[TIME_ZONE] * bool(dataset.time))


def column_behind(dataset: Dataset, name: str) -> str | None:
    """The column of `core` that a bad cell leaves blank; None if it puts the whole row in doubt."""
    if not is_helper(dataset, name):
        return name
    return "load_mva" if dataset.by_name[name] in _LOAD_PARTS else None


def results(dataset: Dataset) -> list[str]:
    """The columns that hold what was measured; none unless the dataset is one of measurements."""
    if dataset.name not in _MEASUREMENTS:
        return []
    described = {*dataset.key, "record_id", "below_detection", TIME_ZONE.name}
    return [c.name for c in dataset.columns if c.name not in described and not c.choices]


def is_required(column: Column, fed: Collection[str]) -> bool:
    """Tell whether a table must have a column. Only a list of open orders needs no closing date."""
    return column.required or (column.name == "closed_at" and "status" not in fed)


def idle_helpers(dataset: Dataset, fed: Collection[str], is_pivoted: bool) -> set[str]:
    """The parts of a load that are of no use: one of a pair, or any beside the load itself.

    Only in a historian's long table may one transformer have its load, and another the parts.
    """
    if dataset.name != "loading":
        return set()
    pairs = [pair for pair in _LOAD_FORMULAS if set(pair) <= set(fed)]
    if not is_pivoted:
        pairs = [] if {"load_mva", "load_pu"} & set(fed) else pairs[:1]
    return {column.name for column in _LOAD_PARTS}.difference(*pairs)


def has_half_a_load(dataset: Dataset, fed: Collection[str]) -> bool:
    ways = (("load_mva",), ("load_pu",), *_LOAD_FORMULAS)
    has_load = any(set(way) <= set(fed) for way in ways)
    return dataset.name == "loading" and not has_load and bool({"active_mw", "current_a"} & {*fed})


def derive(rows: pd.DataFrame, may_set_compartment: bool) -> list[str]:
    """Adds to `rows` what its helper columns give, and returns what the user should hear."""
    notices = []
    for (first, second), (formula, source) in _LOAD_FORMULAS.items():
        if first in rows and second in rows:
            load = formula(rows[first], rows[second]).round(6)
            rows["load_mva"] = rows["load_mva"].fillna(load) if "load_mva" in rows else load
            notices.append(f"Worked out load_mva from {source}.")
    if "breakdown_method" in rows and "breakdown_kv" in rows:
        rows["breakdown_method"] = rows["breakdown_method"].where(rows["breakdown_kv"].notna())
    if "order_id" in rows and "status" not in rows:
        # A list of closed orders must close one that another list gave as open.
        rows["status"] = "done"
    if "order_id" in rows and "closed_at" not in rows:
        rows["closed_at"] = pd.Series(None, rows.index, Kind.INSTANT.dtype)
    if "decided_at" in rows and "as_of" in rows:
        rows["decided_at"] = rows["decided_at"].fillna(rows["as_of"])
    if "apparatus" in rows and may_set_compartment:
        # A tap changer has a main tank of its own, which is not the transformer's.
        given = rows.get("compartment", pd.Series(None, rows.index, "str"))
        rows["compartment"] = given.mask(rows["apparatus"] == "tap_changer", "tap_changer")
    return notices


def no_records(
    dataset: Dataset, rows: pd.DataFrame, is_sound: pd.Series, skipped: Counter[str]
) -> np.ndarray:
    """Which rows are no record of the dataset. Counts them in `skipped`, by the reason."""
    reasons = {}
    if dataset.name == "decisions" and "as_of" in rows:
        is_blank = rows.filter(_OF_A_DECISION).isna().all(axis="columns")
        reasons["cases with no decision"] = is_sound & is_blank
    if "apparatus" in rows:
        reasons["samples of breakers, bushings and other apparatus"] = rows["apparatus"] == "other"
    if needs_results(dataset):
        measured = [n for n in results(dataset) if n in rows and not is_helper(dataset, n)]
        reasons["rows with no result"] = is_sound & rows[measured].isna().all(axis="columns")
    dropped = np.zeros(len(rows), bool)
    for reason, where in reasons.items():
        skipped[reason] += int((where.to_numpy() & ~dropped).sum())
        dropped |= where.to_numpy()
    return dropped


def needs_results(dataset: Dataset) -> bool:
    """`diagnose` reads gases with no time required, and answers for every row, however empty."""
    return dataset.name in _MEASUREMENTS and dataset.by_name[dataset.time or ""].required
