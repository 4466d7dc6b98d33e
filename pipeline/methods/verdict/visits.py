"""What a visit to a transformer found, in the same few facts for every failure mode."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from enum import IntEnum, StrEnum, auto
from itertools import chain
from math import isclose, isnan
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.verdict.settings import Thresholds
from pipeline.words import Message
from pipeline.words.codes import Mode, Technique

# Bounds the search for a record's original in a monitor's long history.
_RECORDS_COMPARED = 60
_EXACT = 1e-9


class Level(IntEnum):
    """How bad a result is."""

    GOOD = 0
    MARGINAL = 1
    SLIGHT = 2
    SERIOUS = 3
    GRAVE = 4


class Sign(StrEnum):
    """What else a result shows. docs/methods/verdict.md defines each."""

    RISING = auto()
    COHERENT = auto()
    RUNAWAY = auto()
    STEADY = auto()
    KNOWN = auto()
    MUCH = auto()
    DENIED = auto()
    LEAK = auto()
    STRAY = auto()
    DROPPED = auto()
    DRY = auto()
    COKING = auto()
    VACUUM = auto()
    UNTYPICAL = auto()
    IMPOSSIBLE = auto()


class Record(NamedTuple):
    """The figures of one sample or test, by quantity."""

    transformer: int
    at: pd.Timestamp
    day: date
    figures: dict[str, float]
    doubts: Mapping[str, Message]
    """The alert against each figure that is in doubt."""
    repeats: dict[str, "Repeat"]


class Repeat(NamedTuple):
    """A figure that came in an earlier record, of which this one is a copy or a correction."""

    original_day: date
    may_be_chance: bool


class Result(NamedTuple):
    """One quantity of one record, as its mode reads it."""

    record: Record
    subject: str
    """What can be at fault: a row of `[subjects]` in rules.toml."""
    quantity: str
    """Only a result of the same quantity can clear it."""
    technique: Technique
    level: Level
    says: Callable[[], Message]
    """States the figure. Most results are never quoted, so the words are made on demand."""
    test: str
    """Its name in the conditions of rules.toml. Two tests of a subject can bear each other out."""
    part: str = ""
    """Which of the transformer's bushings, parts or monitors. Each has its own history."""
    signs: frozenset[Sign] = frozenset()
    weight: float = 0
    """Orders the results of one level."""
    remark: Callable[[], Message] | None = None
    """What to add when it leads a finding."""
    is_certain: bool = False
    """It needs no second result to confirm it."""
    settles_since: date | None = None
    """By itself it ends a fault that began by this day, as gas that has not risen since does."""
    is_indirect: bool = False
    """It can miss the fault, as furfural does after a change of oil."""
    rule: str | None = None
    """The finding that its grade stands for, by `[tests]` in rules.toml."""
    mode: Mode | None = None
    """If not the subject's."""
    column: str | None = None
    """The record's figure that it rests on, if that is not its quantity."""

    @property
    def day(self) -> date:
        return self.record.day

    @property
    def doubt(self) -> Message | None:
        return self.record.doubts.get(self.column or self.quantity)

    @property
    def copy_of(self) -> date | None:
        """Return the original's day. Chance is allowed to repeat a good figure, not a bad one."""
        repeat = self.record.repeats.get(self.column or self.quantity)
        if repeat is None or (repeat.may_be_chance and self.level < Level.SLIGHT):
            return None
        return repeat.original_day


def signs(**shown: object) -> frozenset[Sign]:
    """Collect the signs whose keyword is true."""
    return frozenset([Sign(name) for name, is_shown in shown.items() if is_shown])


def level_of(count: int) -> Level:
    """Name the level of a result that has passed so many of three limits."""
    return (Level.GOOD, Level.MARGINAL, Level.SERIOUS, Level.GRAVE)[count]


def sample_records(
    rows: pd.DataFrame, history: np.ndarray, columns: list[str], limits: Thresholds
) -> list[Record]:
    """Return a record for each row of samples. `history` numbers the rows that belong together."""
    figures = (
        {name: value for name, value in zip(columns, values, strict=True) if not isnan(value)}
        for values in rows[columns].to_numpy(float).tolist()
    )
    records = bare_records(rows, figures, rows["doubts"].tolist())
    _mark_repeats(zip(history.tolist(), records, strict=True), limits.rounding_share, limits)
    return records


def reading_records(rows: pd.DataFrame, history: np.ndarray, limits: Thresholds) -> list[Record]:
    """Return a record for each row's `figure` and `value`. Rows of one instant share theirs."""
    shared: dict[tuple[int, pd.Timestamp, float], Record] = {}
    # One place spelt in two ways can have two values at one instant.
    rank = rows["value"].groupby([history, rows["at"].array, rows["figure"].array]).rank("dense")
    records = [
        shared.setdefault((number, record.at, place), record)
        for number, place, record in zip(history.tolist(), rank, bare_records(rows), strict=True)
    ]
    for record, figure, value in zip(records, rows["figure"], rows["value"], strict=True):
        record.figures[figure] = value
    # True repeats of an electrical test differ by less than a laboratory rounds.
    _mark_repeats(((key[0], record) for key, record in shared.items()), _EXACT, limits)
    return records


def bare_records(
    rows: pd.DataFrame,
    figures: Iterable[dict[str, float]] | None = None,
    doubts: Iterable[Mapping[str, Message] | None] | None = None,
) -> list[Record]:
    """Return a record for each row, with no search for copies."""
    return [
        Record(transformer, at, day, own, doubted or {}, {})
        for transformer, at, day, own, doubted in zip(
            rows["transformer"].tolist(),
            rows["at"].tolist(),
            rows["day"].to_numpy("datetime64[D]").tolist(),
            figures or ({} for _ in range(len(rows))),
            doubts or [None] * len(rows),
            strict=True,
        )
    ]


def _mark_repeats(
    records: Iterable[tuple[int, Record]], rounding_share: float, limits: Thresholds
) -> None:
    """Mark what each record repeats of an earlier one.

    A fuller report thus adds its new figures, and its old ones count once.
    """
    histories = defaultdict(list)
    for number, record in records:
        histories[number].append(record)
    for history in histories.values():
        history.sort(key=lambda one: (one.day, -len(one.figures), one.at, [*one.figures.items()]))
        for place, record in enumerate(history):
            for original in history[max(place - _RECORDS_COMPARED, 0) : place]:
                if (record.day - original.day).days <= limits.memory_days:
                    _compare(record, original, rounding_share, limits)


def _compare(record: Record, original: Record, rounding_share: float, limits: Thresholds) -> None:
    ours, theirs = record.figures, original.figures
    is_soon, same, is_copy = (record.day - original.day).days <= limits.copy_days, [], True
    for name in ours:
        if name not in theirs:
            continue
        if _is_same(ours[name], theirs[name], rounding_share):
            same.append(name)
        elif is_soon:
            is_copy = False
        else:
            return
    distinct = {ours[name] for name in same}
    if is_copy or len(distinct - {0}) >= limits.telling_figures:
        may_be_chance = not is_copy or (len(distinct) == 1 and not is_soon)
        for name in same:
            # A figure is held against its first appearance, and not against another copy.
            if not (
                is_copied(record, name) or is_copied(original, name) or name in original.doubts
            ):
                record.repeats[name] = Repeat(original.day, may_be_chance)


def is_copied(record: Record, name: str) -> bool:
    return name in record.repeats and not record.repeats[name].may_be_chance


def _is_same(one: float, other: float, rounding_share: float) -> bool:
    if not isclose(one, other, rel_tol=rounding_share):
        return False
    rounded = ((round(one, n), other) for n in range(3)), ((one, round(other, n)) for n in range(3))
    return any(isclose(*pair) for pair in chain([(one, other)], *rounded))
