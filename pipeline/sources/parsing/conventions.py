"""Settles each column's decimal mark or date order, for the whole source.

Most columns prove theirs in the first chunk, and the source is read once. A column that does not,
or that later contradicts itself, has the whole source surveyed before another row is given out.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from pipeline.sources.cells import units
from pipeline.sources.cells.numbers import read_number
from pipeline.sources.mapping.column_mapping import ColumnMapping
from pipeline.sources.refusal import Cause, Remedy
from pipeline.sources.table import bytes_of, quoted

_EITHER = "either"
# Fewer proofs than this share of the doubtful cells may be slips of the hand.
_FIRM_SHARE = 0.2
_OFTEN_THOUSANDS = {
    f"{gas}_ppm" for gas in ("h2", "ch4", "c2h2", "c2h4", "c2h6", "co", "co2", "o2", "n2")
}


@dataclass(frozen=True)
class Question:
    answers: Mapping[str, str]
    """Each answer, and how a message says it."""
    setting: str


DECIMAL = Question({".": "with a decimal point", ",": "with a decimal comma"}, "decimal")
DATE_ORDER = Question({"dmy": "day first", "mdy": "month first"}, "date_order")


@dataclass
class Tally:
    """How many cells of a column fit only one answer, and how many differ by the answer."""

    counts: Counter[str] = field(default_factory=Counter)
    examples: dict[str, tuple[int, str]] = field(default_factory=dict)
    has_comma: bool = False
    has_thousandths: bool = False
    """Among the first cells that prove an answer, one has three decimals or more."""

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
        proofs = text.take(np.flatnonzero(fits != fits_other)[:100]).to_pylist()
        tally.has_thousandths = any(re.fullmatch(r"\d*[.,]\d{3,}", cell) for cell in proofs)
        return tally

    def add(self, other: "Tally") -> None:
        self.counts += other.counts
        self.has_comma |= other.has_comma
        self.has_thousandths |= other.has_thousandths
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
        stated: Mapping[ColumnMapping, str | None],
        survey: Callable[[list[ColumnMapping]], Iterable[Mapping[ColumnMapping, Tally]]],
        row_word: str,
    ) -> None:
        """`stated` has each column, with the user's answer if there is one."""
        self._question, self._survey, self._row_word = question, survey, row_word
        self._tallies: dict[ColumnMapping, Tally] = {}
        self._answers = {mapping: answer for mapping, answer in stated.items() if answer}
        self.open = [mapping for mapping, answer in stated.items() if not answer]
        """The columns whose next cells could still change the answer."""
        self.notices: list[str] = []

    def answer(self, mapping: ColumnMapping) -> str:
        """The column's mark or order; the first of them if no cell depends on it."""
        return self._answers.get(mapping) or next(iter(self._question.answers))

    @property
    def agreed(self) -> str | None:
        """The one answer that the source has proved, for every column that needs one."""
        proven = set().union(*(tally.proven for tally in self._tallies.values()))
        return (
            min(proven) if len(proven | set(self._answers.values())) == len(proven) == 1 else None
        )

    def consider(self, tallies: Mapping[ColumnMapping, Tally]) -> list[Cause]:
        """Takes in a chunk's evidence before its cells are read; returns what is left in doubt."""
        if not self.open:
            return []
        self._add(tallies)
        answers: dict[ColumnMapping, str | Cause | None]
        answers = {
            mapping: self._evident(mapping) for mapping, t in self._tallies.items() if t.counts
        }
        if not all(a and a == self._answers.get(mapping, a) for mapping, a in answers.items()):
            surveyed, self.open, self._tallies = self._survey(self.open), [], {}
            for chunk in surveyed:
                self._add(chunk)
            answers = {
                mapping: self._decide(mapping) for mapping, t in self._tallies.items() if t.counts
            }
        causes: dict[str, Cause] = {}
        for mapping, answer in answers.items():
            if isinstance(answer, str) and self._answers.setdefault(mapping, answer) != answer:
                answer = self._doubt(mapping, "disagrees with cells far below it")
            if isinstance(answer, Cause):
                # One setting may mend many columns, and then the first speaks for them.
                causes.setdefault(str(answer.remedies), answer)
        return list(causes.values())

    def _add(self, tallies: Mapping[ColumnMapping, Tally]) -> None:
        for mapping, tally in tallies.items():
            self._tallies.setdefault(mapping, Tally()).add(tally)

    def _siblings(self, mapping: ColumnMapping) -> set[str]:
        return set().union(
            *(t.proven for other, t in self._tallies.items() if other is not mapping)
        )

    def _evident(self, mapping: ColumnMapping) -> str | None:
        """The answer that the rows so far leave no reason to doubt."""
        tally = self._tallies[mapping]
        if tally.is_firm:
            return min(tally.proven)
        # A program that writes decimal points does not write 1,355.
        is_doubted = tally.has_comma or (tally.proven | self._siblings(mapping)) - {
            mapping.presumed
        }
        return None if is_doubted else mapping.presumed

    def _decide(self, mapping: ColumnMapping) -> str | Cause:
        tally, siblings = self._tallies[mapping], self._siblings(mapping)
        if evident := self._evident(mapping):
            return evident
        if len(tally.proven) > 1:
            (most, count), (_, fewer) = tally.counts.most_common(2)
            # With no doubtful cell, the odd ones out are refused and nothing can be misread.
            if _EITHER not in tally.counts and count > fewer:
                return most
            return self._doubt(mapping, "is in a column that is written both ways")
        if len(proven := tally.proven | siblings) != 1:
            return self._doubt(
                mapping, "can be read " + " or ".join(self._question.answers.values())
            )
        if not tally.proven:
            if self._may_be_thousands(mapping, min(proven)):
                return self._thousands_doubt(mapping)
            way = self._question.answers[min(proven)]
            self.notices.append(f"Read {quoted(mapping.label)} {way}, as the other columns are.")
        return min(proven)

    def _may_be_thousands(self, mapping: ColumnMapping, mark: str) -> bool:
        """Nitrogen of "61.200" beside acetylene of "0.5": no other cell has three decimals."""
        is_ours = units.conversion(mapping.unit or "", mapping.column.unit) == units.SAME
        has_mark = mark in self._tallies[mapping].examples[_EITHER][1]
        is_precise = any(tally.has_thousandths for tally in self._tallies.values())
        return mapping.column.name in _OFTEN_THOUSANDS and is_ours and has_mark and not is_precise

    def _thousands_doubt(self, mapping: ColumnMapping) -> Cause:
        (row, cell), name = self._tallies[mapping].examples[_EITHER], mapping.column.name
        readings = dict(zip(".,", (f"{n:.12g}" for n in read_number(cell)[:2]), strict=True))
        ways = (f'{number} (--decimal "{name}={mark}")' for mark, number in readings.items())
        return Cause(
            f"{self._row_word} {row}, column {quoted(mapping.label)}: {quoted(cell)} can be "
            f"{' or '.join(ways)}. Say which with `decimal`.",
            [Remedy(number, {"decimal": {name: mark}}) for mark, number in readings.items()],
        )

    def _doubt(self, mapping: ColumnMapping, cause: str) -> Cause:
        examples, question = self._tallies[mapping].examples, self._question
        row, cell = examples.get(_EITHER) or min(examples.values())
        proofs = "".join(
            f"; {self._row_word} {examples[answer][0]} has {quoted(examples[answer][1])}, {way}"
            for answer, way in question.answers.items()
            if answer in examples
        )
        answers = " or ".join(map(quoted, question.answers))
        return Cause(
            f"{self._row_word} {row}, column {quoted(mapping.label)}: {quoted(cell)} "
            f"{cause}{proofs}. "
            f"Set `{question.setting}` to {answers} (--{question.setting.replace('_', '-')}).",
            [Remedy(way, {question.setting: answer}) for answer, way in question.answers.items()],
        )
