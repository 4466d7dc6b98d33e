"""Which of our columns a header means, and in what unit."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from pipeline.datasets import Column, Dataset, Kind
from pipeline.datasets.wording import key, tokens
from pipeline.sources.cells import units
from pipeline.sources.cells.dates import read_offset
from pipeline.sources.options import ReadOptions

_LONGEST_HEADER = 200
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_STANDARD = re.compile(r"(?:\b(?:ABNT|ASTM|IEC|ISO|NBR)[ -]*)+D?[ -]?\d{3,}[\w-]*")
_BREAK = re.compile(r"[\s_,:/-]+|(?=[%°º])")
_LINK_TO_UNIT = re.compile(r"\s(in|em|en)$", re.IGNORECASE)
# The unit of these is the row's test's own.
PER_TEST = ("value", "reference_value")


@dataclass(frozen=True)
class Match:
    columns: tuple[Column, ...] = ()
    """One, unless the header is unknown or could mean several."""
    note: str | None = None
    """What the header says beside the name: a unit, a time zone or a date format."""
    is_exact: bool = False


class Matcher:
    def __init__(self, dataset: Dataset, options: ReadOptions) -> None:
        self.dataset = dataset
        sections = (options, *options.unpivot)
        self._mapped = {key(header): to for s in sections for header, to in s.map.items()}
        self._constants = {name for section in sections for name in section.set}
        self._known: dict[str, dict[str, Column]] = {}
        for column in dataset.columns:
            for header in (column.name, *column.synonyms):
                self._known.setdefault(key(header), {})[column.name] = column
        self._matches: dict[str, Match] = {}

    def match(self, header: str) -> Match:
        """The header by our own names and synonyms, whatever the user has mapped."""
        if header not in self._matches:
            is_name = len(header) <= _LONGEST_HEADER and any(map(str.isalpha, header))
            self._matches[header] = self._match(header) if is_name else Match()
        return self._matches[header]

    def meanings(self, header: str) -> set[str]:
        """The columns that a header may feed, by the user's map or else by our names."""
        if self._mapped and 0 < len(header) <= _LONGEST_HEADER:
            for spelling in (key(header), bare_key(header)):
                if spelling in self._mapped:
                    return {self._mapped[spelling]}
        return {column.name for column in self.match(header).columns}

    def fits(self, headers: Sequence[str]) -> bool:
        """Whether there is every required column, and more than a key that other datasets share."""
        found = set().union(*map(self.meanings, headers))
        required = {column.name for column in self.dataset.columns if column.required}
        beyond_key = set(self.dataset.names) - {*self.dataset.key, "record_id"}
        has_substance = found & beyond_key if beyond_key else found
        return required <= found | self._constants and bool(has_substance)

    def is_dataset_name(self, name: str) -> bool:
        return key(name) == key(self.dataset.name)

    def _named(self, name: str) -> list[Column]:
        return list(self._known.get(key(name), {}).values())

    def _match(self, header: str) -> Match:
        bracketed = [note.strip() for note in _BRACKETS.findall(header)]
        for name, note in _readings(header):
            columns = self._named(name)
            if not columns or (note and not _may_have(columns[0], note, note in bracketed)):
                continue
            is_exact = key(header) in (key(column.name) for column in columns)
            # "Hydrogen (H2)" says one thing twice.
            if note is None or (not units.is_unit(note) and self._named(note) == columns):
                # A key drops symbols, so a unit such as ‰ may be hiding in a name that matched.
                hidden = (n for n in bracketed if not key(n) or (units.is_unit(n) and not is_exact))
                note = next(filter(None, hidden), None)
            return Match(by_unit(columns, note), note, is_exact)
        # "H2 Hidrogênio (ppm)" or "Metano - CH4"
        for name, note in _readings(header):
            words = tokens(name)
            for cut in range(1, len(words)):
                first, second = (self._known.get("".join(w)) for w in (words[:cut], words[cut:]))
                if first and first == second and len(first) == 1:
                    (column,) = first.values()
                    if column.kind is Kind.NUMBER:
                        return Match((column,), note)
        return Match()


def by_unit(columns: Sequence[Column], unit: str | None) -> tuple[Column, ...]:
    """Those that the unit suits. If it suits none, the first, which will refuse it by name."""
    if len(columns) < 2 or not unit or not units.is_unit(unit):
        return tuple(columns)
    return tuple([column for column in columns if converts(unit, column)] or columns[:1])


def bare_key(header: str) -> str:
    """The header's key without what it has in brackets."""
    return key(_BRACKETS.sub(" ", header))


def converts(unit: str, column: Column) -> bool:
    if column.name in PER_TEST:
        return unit == "-" or units.is_unit(unit)
    return units.conversion(unit, units.unit_of(column)) is not None


def stated_note(header: str, column: Column) -> str | None:
    """The unit or time zone in a header that the user mapped, whose name is not one of ours."""
    notes = list(filter(None, map(str.strip, _BRACKETS.findall(_STANDARD.sub("", header)))))
    if notes:
        return next(filter(units.is_unit, notes), notes[-1])
    for _, ending in _endings(header):
        # The last letter of "Phase A" is no unit, unless it is one of this very column.
        if len(ending) > 1 or ending == "%":
            return ending
        if column.name not in PER_TEST and converts(ending, column):
            return ending
    return None


def nearest(headers: Sequence[str], names: Sequence[str]) -> list[str]:
    """The headers most like any of the names, the likeliest first."""
    keys = [key(name) for name in names]

    def likeness(header: str) -> float:
        theirs = key(header[:_LONGEST_HEADER])
        return max(SequenceMatcher(None, theirs, ours).ratio() for ours in keys)

    scores = {header: likeness(header) for header in headers[:200]}
    return [h for h in sorted(scores, key=lambda h: -scores[h]) if scores[h] >= 0.7][:3]


def _may_have(column: Column, note: str, is_bracketed: bool) -> bool:
    """Only numbers have units: "Transformer MVA" is no id, and "Phase A" no phase column."""
    if column.kind in (Kind.NUMBER, Kind.INTEGER):
        return True
    return not units.is_unit(note) and (is_bracketed or column.kind in (Kind.DATE, Kind.INSTANT))


def _readings(header: str) -> Iterator[tuple[str, str | None]]:
    """Each way to take a header as a name and a note, the most literal first."""
    header = unicodedata.normalize("NFC", header).strip()
    yield header, None
    header = _STANDARD.sub(" ", header).strip()
    yield header, None
    brackets = list(_BRACKETS.finditer(header))
    for bracket in reversed(brackets):
        yield header[: bracket.start()] + " " + header[bracket.end() :], bracket[1].strip() or None
    if len(brackets) > 1:
        notes = [bracket[1].strip() for bracket in brackets]
        yield _BRACKETS.sub(" ", header), " ".join(notes)
    for name, ending in _endings(header):
        yield _LINK_TO_UNIT.sub("", name), ending
    # A ratio such as CO2/CO has no space before it; a unit that we do not know has.
    if unknown := re.fullmatch(r"(.+?)\s+([^\s()]+/[^\s()]+)", header):
        yield unknown[1], unknown[2]


def _endings(header: str) -> Iterator[tuple[str, str]]:
    """Each split of a header into a name, and a unit or a zone at its end."""
    for gap in _BREAK.finditer(header):
        name, ending = header[: gap.start()], header[gap.end() :]
        is_zone = ending[:3].lower() in ("utc", "gmt") and read_offset(ending) is not None
        if name and (is_zone or units.is_unit(ending)):
            yield name, ending
