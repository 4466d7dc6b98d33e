"""Which of our columns a header means, and in what unit."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pipeline.datasets import DATASETS, Column, Dataset, Kind
from pipeline.datasets.headers import LAST_RESORT
from pipeline.datasets.wording import fold, key, tokens
from pipeline.errors import GridhealthError
from pipeline.sources import patterns
from pipeline.sources.cells import units, words
from pipeline.sources.mapping import derived
from pipeline.sources.mapping.header_notes import (
    BRACKETS,
    bare_key,
    by_unit,
    converts,
    readings,
    stated_note,
    unit_in_name,
    without_method,
)
from pipeline.sources.options import ReadOptions
from pipeline.sources.patterns import QUANTITY, Fields
from pipeline.sources.table import listed, quoted

DAY_WORDS = frozenset({"date", "data", "fecha", "dia", "dt"})
CLOCK_WORDS = frozenset({"time", "hora", "horario", "hour", "hr"})
CLOCK_PARTS = {
    **dict.fromkeys(("minute", "minutes", "minuto", "minutos", "min"), "minute"),
    **dict.fromkeys(("second", "segundo"), "second"),
    "ampm": "half",
}
TAG_SEPARATOR = re.compile(r"[._:/\\|\s-]+")
_LONGEST_HEADER = 200
# What GeoJSON and ArcGIS put before each field, and Brazilian open data before each type of value.
_PREFIX = re.compile(r"(properties|attributes|fields)\.|(nom|val|vlr|dsc|dat|qtd)_", re.IGNORECASE)
_PREFIXED_RANK = 100


@dataclass(frozen=True)
class Match:
    columns: tuple[Column, ...] = ()
    """One, unless the header is unknown or could mean several."""
    note: str | None = None
    """What the header says beside the name: a unit, a time zone or a date format."""
    is_exact: bool = False
    rank: int = 0
    """0 for a name or synonym. A last resort has more, and yields to any header with less."""


class Matcher:
    """Knows a dataset's headers: our own names for its columns, and those that the user gave."""

    def __init__(self, dataset: Dataset, options: ReadOptions) -> None:
        self.dataset, self.options = derived.with_helpers(dataset), options
        self.is_of_tests = dataset.name == "electrical_tests"
        sections = (options, *options.unpivot)
        self._mapped = {
            key(header): name
            for section in sections
            for header, name in section.map.items()
            if section is options or header not in section.patterns
        }
        self._patterns = {p: entry.map[p] for entry in options.unpivot for p in entry.patterns}
        self._constants = {name for section in sections for name in section.set}
        self._constants.update(*map(patterns.field_names, self._patterns))
        self._quoted = {
            key(header)
            for section in sections
            for constant in section.set.values()
            for header in re.findall(r"\{([^{}]+)\}", str(constant))
        }
        self._known: dict[str, dict[str, Column]] = {}
        for column in self.dataset.columns:
            for header in (column.name, *column.synonyms):
                self._known.setdefault(key(header), {})[column.name] = column
        self._ranks: dict[str, int] = {}
        for column in self.dataset.columns:
            for rank, header in enumerate(LAST_RESORT.get(column.name, ()), 1):
                if key(header) not in self._known or key(header) in self._ranks:
                    self._known.setdefault(key(header), {})[column.name] = column
                    self._ranks.setdefault(key(header), rank)
        self._siblings = [Matcher(DATASETS[name], ReadOptions()) for name in options.also_feeds]
        self._matches: dict[str, Match] = {}

    def match(self, header: str) -> Match:
        """The header by our own names and synonyms, whatever the user has mapped."""
        if header not in self._matches:
            is_name = len(header) <= _LONGEST_HEADER and any(map(str.isalpha, header))
            match = self._match(header) if is_name else Match()
            if is_name and not match.columns and _PREFIX.match(header):
                match = replace(self.match(_unprefixed(header)), rank=_PREFIXED_RANK)
            self._matches[header] = match
        return self._matches[header]

    def meanings(self, header: str) -> set[str]:
        """The columns that a header may feed, by the user's map or else by our names."""
        if (name := self._mapping(header)) is not None:
            return {name}
        if known := self.match(header).columns:
            return {column.name for column in known}
        for pattern, name in self._patterns.items():
            if (fields := self.fields(pattern, header)) is not None:
                return self.meanings(fields[QUANTITY]) if QUANTITY in fields else {name}
        return set()

    def quantities(self, name: str, unit: str | None = None) -> tuple[Column, ...]:
        """The columns, other than a record's key, that an analyte or the end of a tag may mean."""
        mapped = self._mapping(name)
        if mapped is None:
            columns = [c for c in self.match(name).columns if not c.choices]
        else:
            columns = [self.dataset.by_name[mapped]] if mapped in self.dataset.by_name else []
        described = (*self.dataset.key, "record_id", derived.TIME_ZONE.name)
        columns = [c for c in columns if c.name not in described]
        return by_unit([c for c in columns if c.name in self.options.units] or columns, unit)

    def note(self, header: str, column: Column) -> str | None:
        """The unit, time zone or date format that a header states for the column that it feeds."""
        match = self.match(header)
        return match.note if column in match.columns else stated_note(header, column)

    def fields(self, pattern: str, header: str) -> Fields | None:
        """What a header says by one of `unpivot`'s patterns; None if it does not fit."""
        own = self.match(header)
        is_phase = own.note and units.is_unit(own.note) and not converts(own.note, own.columns[0])
        if self._mapping(header) is not None or (own.columns and not is_phase):  # As in "CH4 A"
            return None
        # A unit in brackets belongs to the quantity, or else to no field.
        keeps_unit = pattern.endswith("{quantity}") or BRACKETS.search(pattern)
        text = " ".join((header if keeps_unit else BRACKETS.sub(" ", header)).split())
        for fields in patterns.splits(pattern, text):
            if all(self._may_hold(name, value) for name, value in fields.items()):
                if QUANTITY in fields and not keeps_unit:
                    fields[QUANTITY] += "".join(f" ({note})" for note in BRACKETS.findall(header))
                return fields
        return None

    def is_read_elsewhere(self, name: str) -> bool:
        """Whether a header or a tag is ignored by `map`, or is of a dataset in `also_feeds`."""
        endings = [name, *(name[gap.end() :] for gap in TAG_SEPARATOR.finditer(name))]
        return self._mapping(name) == "" or any(
            other.meanings(name) or any(map(other.quantities, endings)) for other in self._siblings
        )

    def disregards(self, heading: str) -> bool:
        """Tell whether `map` rules that a heading says nothing of the values."""
        return self._mapping(heading[:_LONGEST_HEADER]) == ""

    def is_read(self, header: str) -> bool:
        """Whether a header feeds a column, by itself or within a constant."""
        return any(self.meanings(header)) or bool({key(header), bare_key(header)} & self._quoted)

    def fed_by(self, headers: Iterable[str], *, constants: bool = True) -> set[str]:
        fed = set().union(*map(self.meanings, headers)) - {""}
        return fed | self._constants if constants else fed

    def fits(self, headers: Sequence[str]) -> bool:
        """Whether there is every required column, and more than a key that other datasets share."""
        found = self.fed_by(headers, constants=False)
        required = {column.name for column in self.dataset.columns if column.required}
        beyond_key = set(derived.results(self.dataset) or self.dataset.names)
        beyond_key -= {*self.dataset.key, "record_id", derived.TIME_ZONE.name}
        beyond_key -= derived.idle_helpers(self.dataset, found, is_pivoted=False)
        has_substance = found & beyond_key if beyond_key else found
        return required <= found | self._constants and bool(has_substance)

    def with_options(self, **more: Any) -> "Matcher":
        """Return a matcher whose options have these too. A table of options is added to."""
        for name, value in more.items():
            if isinstance(value, dict):
                more[name] = value | getattr(self.options, name)
        return Matcher(self.dataset, self.options.model_copy(update=more))

    def is_dataset_name(self, name: str) -> bool:
        return key(name) == key(self.dataset.name)

    def _mapping(self, header: str) -> str | None:
        if not self._mapped or not 0 < len(header) <= _LONGEST_HEADER:
            return None
        return self._mapped.get(key(header), self._mapped.get(bare_key(header)))

    def _may_hold(self, field: str, value: str) -> bool:
        if field == QUANTITY:
            return bool(self.quantities(value))
        column = self.dataset.by_name.get(field)
        if column is None or not column.choices or field in self.options.values:
            return True
        return words.word_key(value) in words.meanings(column)

    def _named(self, name: str) -> list[Column]:
        return list(self._known.get(key(name), {}).values())

    def _unit_beside_name(self, note: str, columns: list[Column]) -> str | None:
        """Return the unit of a note that names the column again, as "2FAL, ppb" does."""
        name, _, unit = (part.strip() for part in note.replace(";", ",").rpartition(","))
        return unit if name and self._named(name) == columns else None

    def _match(self, header: str) -> Match:
        bracketed = [note.strip() for note in BRACKETS.findall(without_method(header))]
        for name, note in readings(header):
            columns = self._named(name)
            if not columns or (note and not _may_have(columns[0], note, note in bracketed)):
                continue
            is_exact = key(header) in (key(column.name) for column in columns)
            # "Hydrogen (H2)" says one thing twice.
            if note and (unit := self._unit_beside_name(note, columns)):
                note = unit
            elif note is None or (not units.is_unit(note) and self._named(note) == columns):
                # A key drops symbols, so a unit such as ‰ may be hiding in a name that matched.
                hidden = (n for n in bracketed if not key(n) or (units.is_unit(n) and not is_exact))
                note = next(filter(None, hidden), None) or unit_in_name(name, columns[0])
            rank = self._ranks.get(key(name), 0)
            if rank and note and columns[0].unit and not any(converts(note, c) for c in columns):
                continue  # A short name with a foreign unit is another thing's.
            return Match(by_unit(columns, note), note, is_exact, rank)
        # "H2 Hidrogênio (ppm)" or "Metano - CH4"
        for name, note in readings(header):
            said = tokens(name)
            for cut in range(1, len(said)):
                first, second = (self._known.get("".join(w)) for w in (said[:cut], said[cut:]))
                if first and first == second and len(first) == 1:
                    (column,) = first.values()
                    if column.kind is Kind.NUMBER:
                        return Match((column,), note)
        return Match()


def find_header(names: Sequence[str], wanted: str) -> int | None:
    """Where the header is that the user wrote, with or without its case, accents and unit."""
    for spell in (str, fold, key, bare_key, _unprefixed):
        target = (key if spell is bare_key else spell)(wanted)
        found = [at for at, name in enumerate(names) if target and spell(name) == target]
        if len(found) > 1:
            raise GridhealthError(
                f"{quoted(wanted)} could be any of {listed(names[at] for at in found)}. "
                "Write the header in full."
            )
        if found:
            return found[0]
    return None


def _unprefixed(header: str) -> str:
    return header[found.end() :] if (found := _PREFIX.match(header)) else header


def is_clock(header: str) -> bool:
    """Whether a header may stand over a time of day with no date."""
    said = set(tokens(header))
    return bool(said & CLOCK_WORDS) and not said & DAY_WORDS


def clock_subject(header: str) -> set[str] | None:
    """What a time of day is the time of: {"end"} for "End time". None if it is no such header."""
    said = set(tokens(re.sub(r"[(\[].*", "", header)))
    return (
        said - CLOCK_WORDS - {"utc", "local", "ending", "beginning"} if is_clock(header) else None
    )


def clock_parts(headers: Sequence[str], at: int) -> dict[str, int]:
    """Find the minute, the second and AM or PM beside the time of day at this position."""
    parts = {"time": at}
    is_hour = bool({"hour", "hora", "hr"} & set(tokens(headers[at])))
    for position, header in enumerate(headers[at + 1 :], at + 1):
        part = CLOCK_PARTS.get(key(header))
        # "Min" before "Max", or "Minutes" after an outage's time, is something else.
        is_least = "max" in map(key, headers) and key(header) == "min"
        if not part or is_least or (part != "half" and not is_hour):
            break
        parts[part] = position
    return parts


def _may_have(column: Column, note: str, is_bracketed: bool) -> bool:
    """Only numbers have units: "Transformer MVA" is no id, and "Phase A" no phase column."""
    if column.kind in (Kind.NUMBER, Kind.INTEGER):
        return True
    return not units.is_unit(note) and (is_bracketed or column.kind in (Kind.DATE, Kind.INSTANT))
