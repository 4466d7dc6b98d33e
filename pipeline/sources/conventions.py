"""Settles each column's decimal mark or date order, for the whole source.

Most columns prove theirs in the first chunk, and the source is read once. A column that does not,
or that later contradicts itself, has the whole source surveyed before another row is given out.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from pipeline.errors import GridhealthError
from pipeline.sources.feed import Feed
from pipeline.sources.table import bytes_of, quoted

_EITHER = "either"
# Fewer proofs than this share of the doubtful cells may be slips of the hand.
_FIRM_SHARE = 0.2


@dataclass(frozen=True)
class Question:
    answers: Mapping[str, str]
    """Each answer, and how a message says it."""
    setting: str


DECIMAL = Question(
    {".": "with a decimal point", ",": "with a decimal comma"},
    'Set `decimal` to "." or "," (--decimal).',
)
DATE_ORDER = Question(
    {"dmy": "day first", "mdy": "month first"},
    'Set `date_order` to "dmy" or "mdy" (--date-order).',
)


@dataclass
class Tally:
    """How many cells of a column fit only one answer, and how many differ by the answer."""

    counts: Counter[str] = field(default_factory=Counter)
    examples: dict[str, tuple[int, str]] = field(default_factory=dict)
    has_comma: bool = False

    @classmethod
    def of(cls, readings: Mapping[str, np.ndarray], text: pa.Array, rows: np.ndarray) -> "Tally":
        (one, first), (other, second) = readings.items()
        tally = cls()
        if first is second:
            return tally
        tally.has_comma = b"," in bytes_of(text)
        fits, fits_other = pd.notna(first), pd.notna(second)
        for vote, cells in (
            (one, fits & ~fits_other),
            (other, fits_other & ~fits),
            (_EITHER, fits & fits_other & (first != second)),
        ):
            if count := int(np.count_nonzero(cells)):
                tally.counts[vote] = count
                tally.examples[vote] = int(rows[cells.argmax()]), text[cells.argmax()].as_py()
        return tally

    def add(self, other: "Tally") -> None:
        self.counts += other.counts
        self.has_comma |= other.has_comma
        self.examples = other.examples | self.examples

    @property
    def proven(self) -> set[str]:
        return set(self.counts) - {_EITHER}

    @property
    def is_firm(self) -> bool:
        proofs = self.counts.total() - self.counts[_EITHER]
        return len(self.proven) == 1 and proofs >= _FIRM_SHARE * self.counts[_EITHER]


class Convention:
    """Works out the decimal mark of each number column, or the order of each date column."""

    def __init__(
        self,
        question: Question,
        stated: str | None,
        survey: Callable[[], Iterable[Mapping[Feed, Tally]]],
        row_word: str,
    ) -> None:
        self._question, self._stated, self._survey = question, stated, survey
        self._row_word = row_word
        self._tallies: dict[Feed, Tally] = {}
        self._answers: dict[Feed, str] = {}
        self._is_final = stated is not None
        self.notices: list[str] = []

    def answer(self, feed: Feed) -> str:
        """The column's mark or order; the first of them if no cell depends on it."""
        return self._stated or self._answers.get(feed) or next(iter(self._question.answers))

    def consider(self, tallies: Mapping[Feed, Tally]) -> None:
        """Takes in a chunk's evidence, before its cells are read."""
        if self._is_final:
            return
        self._add(tallies)
        answers = {feed: self._evident(feed) for feed, t in self._tallies.items() if t.counts}
        if not all(a and a == self._answers.get(feed, a) for feed, a in answers.items()):
            self._tallies, self._is_final = {}, True
            for surveyed in self._survey():
                self._add(surveyed)
            answers = {feed: self._decide(feed) for feed, t in self._tallies.items() if t.counts}
        for feed, answer in answers.items():
            if answer and self._answers.setdefault(feed, answer) != answer:
                raise self._refusal(feed, "disagrees with cells far below it")

    def _add(self, tallies: Mapping[Feed, Tally]) -> None:
        for feed, tally in tallies.items():
            self._tallies.setdefault(feed, Tally()).add(tally)

    def _siblings(self, feed: Feed) -> set[str]:
        return set().union(*(t.proven for other, t in self._tallies.items() if other is not feed))

    def _evident(self, feed: Feed) -> str | None:
        """The answer that the rows so far leave no reason to doubt."""
        tally = self._tallies[feed]
        if tally.is_firm:
            return min(tally.proven)
        # A program that writes decimal points does not write 1,355.
        is_doubted = tally.has_comma or (tally.proven | self._siblings(feed)) - {feed.presumed}
        return None if is_doubted else feed.presumed

    def _decide(self, feed: Feed) -> str:
        tally, siblings = self._tallies[feed], self._siblings(feed)
        if evident := self._evident(feed):
            return evident
        if len(tally.proven) > 1:
            (most, count), (_, fewer) = tally.counts.most_common(2)
            # With no doubtful cell, the odd ones out are refused and nothing can be misread.
            if _EITHER not in tally.counts and count > fewer:
                return most
            raise self._refusal(feed, "is in a column that is written both ways")
        if len(proven := tally.proven | siblings) != 1:
            raise self._refusal(feed, "can be read " + " or ".join(self._question.answers.values()))
        if not tally.proven:
            way = self._question.answers[min(proven)]
            self.notices.append(f"Read {quoted(feed.label)} {way}, as the other columns are.")
        return min(proven)

    def _refusal(self, feed: Feed, cause: str) -> GridhealthError:
        examples = self._tallies[feed].examples
        row, cell = examples.get(_EITHER) or min(examples.values())
        proofs = "".join(
            f"; {self._row_word} {examples[answer][0]} has {quoted(examples[answer][1])}, {way}"
            for answer, way in self._question.answers.items()
            if answer in examples
        )
        return GridhealthError(
            f"{self._row_word} {row}, column {quoted(feed.label)}: {quoted(cell)} {cause}{proofs}. "
            f"{self._question.setting}"
        )
