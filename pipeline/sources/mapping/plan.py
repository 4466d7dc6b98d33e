"""Joins a table's headers to the user's options: a mapping for each column of the source."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import timedelta

from pipeline.datasets import Column, Kind
from pipeline.datasets.wording import fold, tokens
from pipeline.sources.cells.dates import read_offset
from pipeline.sources.chunk import QUARANTINE_PREFIX
from pipeline.sources.mapping import derived, hints
from pipeline.sources.mapping.column_mapping import ROW_NUMBER, ColumnMapping
from pipeline.sources.mapping.header_notes import (
    bare_key,
    breakdown_method,
    by_unit,
    converts,
    stated_note,
)
from pipeline.sources.mapping.headers import (
    CLOCK_WORDS,
    DAY_WORDS,
    Matcher,
    clock_parts,
    clock_subject,
    find_header,
    is_clock,
)
from pipeline.sources.mapping.layout import DATE_FORMAT
from pipeline.sources.options import Constant, Mapped
from pipeline.sources.refusal import Cause
from pipeline.sources.table import Table, as_text, listed, quoted

NUMERIC = (Kind.NUMBER, Kind.INTEGER)
TEMPORAL = (Kind.DATE, Kind.INSTANT)


@dataclass(frozen=True)
class RowPlan:
    """One of the rows that each line gives."""

    mappings: dict[str, ColumnMapping]
    readings: tuple[ColumnMapping, ...] = ()
    """In a wide table, there is no row where all of these are empty."""


class Plan:
    """Which header or constant feeds each column, for each of the rows that a line gives."""

    def __init__(self, table: Table, matcher: Matcher, file: str) -> None:
        self._table, self._matcher, self._file = table, matcher, file
        self._dataset, self._options = matcher.dataset, matcher.options
        self.doubts: dict[str, tuple[Column, ...]] = {}
        """The headers that could mean several columns, and are left out."""
        self.used: set[int] = set()
        """The positions of the headers that are read."""
        self.rivals: dict[str, list[int]] = {}
        """Our column -> the positions of the headers that could feed it, the likeliest first."""
        self.notices: list[str] = []
        self.causes: list[Cause] = []
        """Every reason why the table cannot be read so. With any, the mappings are only a guess."""

        sections = self._options.unpivot or [Mapped()]
        stated = self._stated(self._options)
        own = [self._stated(section) for section in sections]
        shared = stated | self._recognised(set(stated) | set.intersection(*map(set, own)))
        shared = {name: self._with_clock(mapping) for name, mapping in shared.items()}
        shared |= self._in_one_zone(shared)
        for column in self._dataset.columns:
            if coded := shared.get(column.text_of or ""):
                shared.setdefault(column.name, ColumnMapping(column, coded.label, coded.parts))
        self.rows = [
            RowPlan(self._with_method(shared | mappings), _readings(mappings)) for mappings in own
        ]
        if not table.is_pivoted:  # Which tags a long table has may change from day to day.
            self._check_maps(self._options, set().union(*(row.mappings for row in self.rows)))
        for section, row in zip(sections, self.rows, strict=True):
            self._check_maps(section, row.mappings)
            self._check_complete(row.mappings)
        for header in self._options.attributes:
            if self._position(header) is None:
                self.causes.append(hints.absent_header("`attributes`", header, table))
        obeyed = {*self.used, *table.used, table.watermark}
        unused = [at for at in range(len(table.headers)) if at not in obeyed]
        # Columns with no header are worth a notice only if they turn out to hold something.
        self.unnamed = [at for at in unused if not table.headers[at]]
        ignored = [table.names[at] for at in unused if table.headers[at]]
        ignored = [name for name in ignored if not matcher.is_read_elsewhere(name)]
        if ignored := [name for name in ignored if not name.startswith(QUARANTINE_PREFIX)]:
            self.notices.append(
                f"Ignored the columns {listed(ignored, 40)}. `map` (--map) gives one a meaning."
            )
        self.notices += [hints.rival_columns(*doubt).text for doubt in self.doubts.items()]

    def _position(self, wanted: str) -> int | None:
        if (position := find_header(self._table.names, wanted)) is not None:
            self.used.add(position)
        return position

    def _stated(self, section: Mapped) -> dict[str, ColumnMapping]:
        """The mappings that the user gave with `map` and `set`."""
        mappings: dict[str, ColumnMapping] = {}
        for header, name in section.map.items():
            position = self._position(header)
            if position is None or not name:
                continue
            if name in mappings or name in section.set:
                self.causes.append(hints.filled_twice(header, name))
            mappings[name] = self._from_header(self._dataset.by_name[name], position, section)
        for name, constant in section.set.items():
            mappings[name] = self._from_constant(self._dataset.by_name[name], constant, section)
        return mappings

    def _recognised(self, taken: Collection[str]) -> dict[str, ColumnMapping]:
        """The mappings of the headers that we know, for the columns not `taken`."""
        claims: dict[str, list[int]] = {}
        names = self._table.names
        for at, header in enumerate(self._table.headers):
            columns = () if at in self.used else self._matcher.match(header).columns
            columns = by_unit(columns, self._table.units.get(at))
            columns = tuple(c for c in columns if c.name in self._options.units) or columns
            if len(columns) > 1:
                self.doubts[names[at]] = columns
            elif columns and columns[0].name not in taken:
                claims.setdefault(columns[0].name, []).append(at)
        idle = derived.idle_helpers(self._dataset, {*claims, *taken}, self._table.is_pivoted)
        if derived.has_half_a_load(self._dataset, {*claims, *taken}):
            self.notices.append(derived.HALF_A_LOAD)
            for at in claims.get("active_mw", ()):
                if "load_mva" in self._matcher.meanings(bare_key(names[at])):
                    self.causes.append(hints.half_a_load(names[at]))
        mappings = {}
        for name, positions in claims.items():
            column = self._dataset.by_name[name]
            ranks = {at: self._matcher.match(self._table.headers[at]).rank for at in positions}
            first = [at for at in positions if ranks[at] == min(ranks.values())]
            rivals = self._best_claims(column, first)
            if name in idle or (len(rivals) > 1 and derived.is_helper(self._dataset, name)):
                continue
            if name == "note":
                # Any of several remarks may name the relay, so all are kept.
                self.used.update(positions)
                mappings[name] = self._mapping(column, names[positions[0]], tuple(positions))
                continue
            if len(rivals) > 1:
                self.causes.append(hints.rival_headers(column, [names[at] for at in rivals]))
            self.used.update(rivals)
            self.rivals[name] = list(dict.fromkeys(rivals + self._best_claims(column, positions)))
            mappings[name] = self._from_header(column, rivals[0], self._options)
        return mappings

    def _best_claims(self, column: Column, rivals: list[int]) -> list[int]:
        """Of several headers that mean a column, those that mean it best."""
        headers = self._table.headers
        matches = {at: self._matcher.match(headers[at]) for at in rivals}
        rivals = [at for at in rivals if matches[at].is_exact] or rivals
        rivals = [at for at in rivals if headers[at] == column.name] or rivals
        if column.kind in NUMERIC:
            rivals = [at for at in rivals if converts(matches[at].note or "-", column)] or rivals
        if column.kind is Kind.INSTANT:
            rivals = [at for at in rivals if not is_clock(headers[at])] or rivals
        return rivals

    def _with_clock(self, mapping: ColumnMapping) -> ColumnMapping:
        """Joins "Hora" to "Data", and "End time" to "End date"."""
        if mapping.column.kind is not Kind.INSTANT or mapping.label not in self._table.names:
            return mapping
        words = set(tokens(mapping.label))
        if not words & DAY_WORDS or words & CLOCK_WORDS:
            return mapping
        subjects = [words - DAY_WORDS, *([set()] * (mapping.column.name == self._dataset.time))]
        for subject in subjects:
            for at, header in enumerate(self._table.headers):
                if at not in self.used and clock_subject(header) == subject:
                    clock = clock_parts(self._table.headers, at)
                    self.used.update(clock.values())
                    joined = listed(self._table.headers[part] for part in clock.values())
                    self.notices.append(f"Joined {joined} to {quoted(mapping.label)}.")
                    offset = self._offset(header, stated_note(header, mapping.column) or "")
                    return replace(
                        mapping, clock=clock, offset=mapping.offset if offset is None else offset
                    )
        return mapping

    def _in_one_zone(self, mappings: dict[str, ColumnMapping]) -> dict[str, ColumnMapping]:
        """Give "End" the offset of "Start (UTC-3)", unless something else states its zone."""
        times = {name: m for name, m in mappings.items() if m.column.kind is Kind.INSTANT}
        offsets = {mapping.offset for mapping in times.values()} - {None}
        if len(offsets) != 1 or self._options.timezone or derived.TIME_ZONE.name in mappings:
            return {}
        bare = {n: m for n, m in times.items() if m.offset is None and not m.is_constant}
        bare = {name: m for name, m in bare.items() if "local" not in tokens(m.label)}
        self.notices += [f"Read {quoted(m.label)} in the other time's zone." for m in bare.values()]
        return {name: replace(m, offset=next(iter(offsets))) for name, m in bare.items()}

    def _with_method(self, mappings: dict[str, ColumnMapping]) -> dict[str, ColumnMapping]:
        column = self._dataset.by_name.get("breakdown_method")
        method = "breakdown_kv" in mappings and breakdown_method(mappings["breakdown_kv"].label)
        if not column or not method:
            return mappings
        return {column.name: ColumnMapping(column, method, (method,))} | mappings

    def _from_header(self, column: Column, position: int, section: Mapped) -> ColumnMapping:
        header, label = self._table.headers[position], self._table.names[position]
        note = self._matcher.note(header, column)
        if (under := self._table.units.get(position, "-")) != "-":
            note = under
        mapping = self._mapping(column, label, (position,))
        if column.kind in NUMERIC:
            if column.name == "value" and "unit" in {*section.set, *self._options.set}:
                note = None
            # An export of quarantine has our commas around another system's numbers.
            is_ours = self._table.suggests_point and not self._table.is_quarantine_export
            is_ours &= self._matcher.match(header).is_exact
            unit = self._unit(column, section, label, note)
            return replace(mapping, unit=unit, presumed="." if is_ours else None)
        if column.kind in TEMPORAL and note:
            order = {"d": "dmy", "m": "mdy"}.get(note[0].lower())
            presumed = order if DATE_FORMAT.fullmatch(note) else None
            return replace(mapping, offset=self._offset(label, note), presumed=presumed)
        return mapping

    def _from_constant(self, column: Column, constant: Constant, section: Mapped) -> ColumnMapping:
        text = as_text(constant) or ""
        parts: list[int | str] = []
        for number, part in enumerate(re.split(r"\{([^{}]+)\}", text)):
            if number % 2 == 0:
                parts += [part] if part else []
            elif part in ("row", "file"):
                parts.append(ROW_NUMBER if part == "row" else self._file)
            elif (position := self._position(part)) is not None:
                parts.append(position)
            else:
                self.causes.append(hints.absent_header("`set` (--set)", part, self._table))
        mapping = self._mapping(column, text, tuple(parts))
        if column.kind not in NUMERIC:
            return mapping
        if len(parts) == 1 and isinstance(parts[0], int) and parts[0] != ROW_NUMBER:
            return self._from_header(column, parts[0], section)
        return replace(mapping, unit=self._unit(column, section, text, None))

    def _mapping(self, column: Column, label: str, parts: tuple[int | str, ...]) -> ColumnMapping:
        theirs: dict[str, Constant] = {as_text(word) or "": "" for word in self._options.missing}
        theirs |= self._options.values.get(column.name, {})
        replacements = {fold(word): as_text(ours) or "" for word, ours in theirs.items()}
        return ColumnMapping(column, label, parts, replacements=replacements)

    def _unit(self, column: Column, section: Mapped, label: str, note: str | None) -> str | None:
        unit = section.units.get(column.name) or self._options.units.get(column.name) or note
        if unit and not converts(unit, column):
            self.causes.append(hints.wrong_unit(column, label, unit))
            return None
        return unit

    def _offset(self, label: str, note: str) -> timedelta | None:
        offset = read_offset(note)
        if offset is None and re.fullmatch("[A-Z]{1,3}T", note) and not self._options.timezone:
            self.causes.append(hints.unclear_zone(f"column {quoted(label)}", note))
        return offset

    def _check_maps(self, section: Mapped, mappings: Collection[str]) -> None:
        """A mapped header may be absent, so long as something else feeds its column."""
        for header, name in section.map.items():
            if name and name not in mappings:
                self.causes.append(hints.absent_header("`map` (--map)", header, self._table))

    def _check_complete(self, mappings: dict[str, ColumnMapping]) -> None:
        dataset, table = self._dataset, self._table
        causes_before = len(self.causes)
        unused = [
            name for at, name in enumerate(table.names) if at not in self.used and table.headers[at]
        ]
        fed = {*mappings, *self._options.map.values()}
        for column in dataset.columns:
            if derived.is_required(column, fed) and column.name not in fed:
                self.causes.append(hints.missing_column(dataset, column, unused, table))
        for header, columns in self.doubts.items():
            # A load that states no unit is what the file is about, so it cannot be left out.
            lacks_unit = len({column.unit for column in columns}) > 1
            rivals = [column.name for column in columns]
            if self._matcher.match(header).rank:
                rivals += [n for n in derived.results(dataset) if not derived.is_helper(dataset, n)]
            if lacks_unit and not any(name in mappings for name in rivals):
                self.causes.append(hints.rival_columns(header, columns))
        has_results = self.doubts or set(derived.results(dataset)) & set(mappings)
        if derived.needs_results(dataset) and not has_results and not table.pivoted_by:
            self.causes.append(hints.no_results(dataset, table))
        if len(self.causes) == causes_before and all(
            mapping.is_constant for mapping in mappings.values()
        ):
            self.causes.append(hints.no_columns(dataset, table))


def _readings(own: dict[str, ColumnMapping]) -> tuple[ColumnMapping, ...]:
    read = [mapping for mapping in own.values() if not mapping.is_constant]
    return tuple([mapping for mapping in read if mapping.column.required] or read)
