"""Resolves each value's unit, zone and compartment from what stands around it.

That is a title, an upper header, a heading or note among the rows, or a column beside the value.
What is sure is obeyed. What could change a value's meaning, and is not sure, stops the source.
"""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from pipeline.datasets import Column
from pipeline.datasets.laboratory import CHROMATOGRAPHY
from pipeline.datasets.wording import key, keys, tokens, words
from pipeline.sources.cells import units, zones
from pipeline.sources.cells.numbers import is_number, read_number
from pipeline.sources.cells.words import TRUTH, apparatus_in, is_missing, names_tap_changer
from pipeline.sources.chunk import QUARANTINE_PREFIX
from pipeline.sources.mapping import derived, hints
from pipeline.sources.mapping.header_notes import PER_TEST, stated_note, unit_in_name
from pipeline.sources.mapping.headers import Matcher, find_header
from pipeline.sources.refusal import refusal
from pipeline.sources.reshape import long_form, statements
from pipeline.sources.reshape.statements import UnitStatement, upper_headers
from pipeline.sources.table import Block, Table, distinct, quoted

_VALID_WORDS = words("valid, valido, valida, validity")
_SCALE_WORDS = keys("multiplier, mult, scale, scale factor, multiplicador, escala, constante")


def resolve(table: Table, matcher: Matcher, timezone: str) -> tuple[Table, Matcher]:
    """Return the table and its options, with what its surroundings state written into them."""
    context = _Context(table, matcher, timezone)
    context.read_columns()
    context.read_headings()
    return context.guarded(), context.matcher


class _Context:
    def __init__(self, table: Table, matcher: Matcher, timezone: str) -> None:
        self._timezone = timezone
        self.table, self.matcher, self._dataset = table, matcher, matcher.dataset
        self._has_unit_column: set[int] = set()
        self._headed: set[tuple[UnitStatement, str]] = set()
        self._is_headed_tap_changer = False
        self._value = None
        """Where a long table has its values."""
        if matcher.options.pivot and matcher.options.pivot.value:
            self._value = find_header(table.names, matcher.options.pivot.value)
        elif len(matcher.fed_by(table.headers) & {*derived.results(self._dataset)}) < 2:
            self._value = long_form.value_column(table, matcher)
        self._quantities = list(table.headers)
        """What each header says was measured: the "H2" of "Main: H2"."""
        if not matcher.fed_by(table.headers) & {*derived.results(self._dataset)}:
            tags = (self._dataset.time and long_form.split_tag(h, matcher) for h in table.headers)
            self._quantities = [
                tag[1] if tag and not matcher.meanings(header) else header
                for tag, header in zip(tags, table.headers, strict=True)
            ]

    def read_columns(self) -> None:
        """Obey the columns that we have no name for, and whose cells are units, zones or ids."""
        for at in self._unread():
            header, cells = self.table.names[at], _cells(self.table.first_block, at)
            if statements.holds_zones(header, cells) and self._lacks("time_zone"):
                self._obey(f"{quoted(header)} is the time zone", map={header: "time_zone"})
            elif statements.holds_units(header, cells):
                self._read_unit_column(at, cells)
        for at, header in enumerate(self.table.names):
            asset = self._dataset.asset
            if key(header) in ("unit", "unidade", "unidad") and asset == "transformer_id":
                cells = _cells(self.table.first_block, at)
                are_ids = cells and all(re.fullmatch(r"[^/]*\d[^/]*", cell) for cell in cells)
                if are_ids and self._lacks(asset) and not any(map(units.is_unit, cells)):
                    self._obey(f"{quoted(header)} is the transformer", map={header: asset})

    def read_headings(self) -> None:
        """Obey the titles and the upper headers."""
        stated = dict(self.table.units)
        for at in self._numbers(without_unit=True):
            found = (
                self._unit(statement, at, is_over_it)
                for text, is_over_it in upper_headers(self.table, at)
                for statement in statements.units_in(text, self.matcher)
            )
            if unit := next(filter(None, found), None):
                stated[at] = unit
        self.table = replace(self.table, units=stated)
        for at, header in enumerate(self.table.headers):
            is_time = self._dataset.time in self.matcher.meanings(header)
            if is_time and at not in stated and not self.matcher.options.timezone:
                texts = (text for text, _ in upper_headers(self.table, at))
                zone = next(filter(None, map(statements.zone_in, texts)), None)
                if zone and self._lacks("time_zone"):
                    self._read_zone(zone)
        above = (upper_headers(self.table, at) for at in range(len(self.table.headers)))
        titles = list(dict.fromkeys(text for texts in above for text, _ in texts))
        for text in (*titles, *self.table.names_with_units):
            self._check_zone(text, statements.zone_in_words(text))
        if self._lacks("apparatus") and "compartment" not in self.matcher.options.set:
            statements.check_titles(titles, self.matcher)
        if self._lacks("compartment") and self._lacks("apparatus"):
            self._read_compartments()

    def guarded(self) -> Table:
        """Return the table, which stops at a row, a note or a cell that changes its meaning."""
        table, unread = self.table, self._unread()
        if table.is_quarantine_export:
            return table

        def checked(block: Block) -> Block:
            lines = sorted((block.notes | block.lone_cells()).items(), reverse=True)
            for text, row in {text: row for row, text in lines}.items():
                self._check_heading(f"{table.row_word} {row}", text, row in block.notes)
            for at in unread:
                self._check_cells(table.names[at], block, at)
            if len(block) and self._lacks("compartment"):
                self._check_apparatus(block, unread)
            return block

        return table.with_each_block(checked)

    def _obey(self, fact: str, **options: object) -> None:
        self.matcher = self.matcher.with_options(**options)
        self.table = replace(self.table, notices=(*self.table.notices, f"Took it that {fact}."))

    def _unread(self) -> list[int]:
        """List the columns that nothing reads, and that the user has not ruled on."""
        matcher, options = self.matcher, self.matcher.options
        pivot = options.pivot.model_dump(exclude={"pattern"}).values() if options.pivot else ()
        own = {key(header) for header in (*options.attributes, *pivot) if header}
        return [
            at
            for at, name in enumerate(self.table.names)
            if not matcher.meanings(name) and not matcher.is_read(name) and key(name) not in own
            if at not in self.table.used and not name.startswith(QUARANTINE_PREFIX)
        ]

    def _numbers(self, *, without_unit: bool) -> dict[int, list[Column]]:
        """Give by position the number columns that a header may feed, less those of `units`."""
        found, stated = {}, self.matcher.options.units
        for at, header in enumerate(self._quantities):
            columns = [self._dataset.by_name.get(n) for n in sorted(self.matcher.meanings(header))]
            numbers = [c for c in columns if c and c.unit and c.name not in (*PER_TEST, *stated)]
            if at == self._value and not self.matcher.options.units:
                numbers = [self._dataset.by_name[name] for name in derived.results(self._dataset)]
            if numbers and not (without_unit and self._own_unit(at, numbers[0])):
                found[at] = numbers
        return found

    def _own_unit(self, at: int, column: Column) -> str | None:
        header = self._quantities[at]
        if at in self._has_unit_column or self.matcher.match(header).is_exact:
            return column.unit
        note = self.table.units.get(at, "").strip("-") or self.matcher.note(header, column)
        return note or stated_note(f"- {header}", column) or unit_in_name(header, column)

    def _unit(self, statement: UnitStatement, at: int, is_over_it: bool) -> str | None:
        """Return the statement's unit if it is this column's. Ask if it may be another's."""
        columns = self._numbers(without_unit=False)[at]
        is_over_it &= not statement.subjects
        if not is_over_it and not statement.may_concern(columns):
            return None
        if at == self._value:
            return self._unit_of_lines(statement, columns)
        rivals = self._numbers(without_unit=True) | {at: columns}
        kinds = {_kind(c[0]) for c in rivals.values() if statement.may_concern(c)}
        is_same = units.conversion(statement.unit, units.unit_of(columns[0])) == units.SAME
        is_sure = statement.subjects or (len(kinds) == 1 and not statement.is_vague)
        # An upper header over one gas is over its neighbours too.
        place = statement, _kind(columns[0])
        if is_over_it:
            self._headed.add(place)
        if not (is_sure or is_same or place in self._headed):
            raise refusal(hints.unclear_unit(columns[0], self.table.names[at], statement.unit))
        return statement.unit

    def _unit_of_lines(self, statement: UnitStatement, columns: list[Column]) -> str | None:
        """Do as `_unit`, for a long table's values, which are of several columns."""
        names = sorted(column.name for column in columns if statement.may_concern([column]))
        is_ours = all(
            units.conversion(statement.unit, self._dataset.by_name[n].unit) == units.SAME
            for n in names
        )
        if is_ours or long_form.unit_column(self.table, self.matcher) is not None:
            return None
        if self._dataset.name != CHROMATOGRAPHY.name or statement.is_vague:
            raise refusal(hints.unit_of_some(statement.unit, names))
        return statement.unit

    def _read_unit_column(self, position: int, stated: list[str]) -> None:
        header, numbers = self.table.headers[position], self._numbers(without_unit=False)
        numbers = {at: columns for at, columns in numbers.items() if at != self._value}
        if not numbers or (
            self._value is not None and long_form.recognise(self.table, self.matcher)
        ):
            return  # A long table's units go with its lines.
        unstated = numbers.keys() & self._numbers(without_unit=True)
        if subjects := statements.subjects_of(header, self.matcher):
            targets = [at for at, c in numbers.items() if subjects & {each.name for each in c}]
            targets = [at for at in targets if at in unstated] or targets
        elif self.table.headers.count(header) > 1:  # H2, Unit, CH4, Unit
            targets = [at for at in numbers if at == position - 1]
        else:
            said = [UnitStatement(unit, frozenset()) for unit in stated]
            # Beside nothing but a load, amperes are a fault of their row.
            is_sure = len(unstated) == len(numbers) == 1 and self._dataset.name == "loading"
            targets = [
                at for at in unstated or numbers if any(self._unit(s, at, is_sure) for s in said)
            ]
        if not targets:
            return

        def with_units(block: Block) -> Block:
            columns, (found, places) = list(block.columns), distinct(block.columns[position].text)
            for at in targets:
                ours = units.unit_of(numbers[at][0])
                # Among rows in kVA, one with no unit is not known to be in MVA.
                is_odd = any(units.conversion(u, ours) not in (None, units.SAME) for u in stated)
                blank = "(no unit)" if is_odd and at in unstated else None
                each = pa.array([blank if is_missing(c) else c for c in found], pa.string())
                columns[at] = columns[at].with_units(each.take(places))
            return replace(block, columns=columns)

        # A load may be MVA or per unit: its header needs one of them, whatever its cells say.
        ours = {
            at: column.unit
            for at in targets
            for column in numbers[at]
            if len(numbers[at]) > 1 and units.conversion(stated[0], column.unit) and column.unit
        }
        self._has_unit_column.update(targets)
        self.table = replace(self.table, units={**ours, **self.table.units})
        if self.table.is_quarantine_export:  # Its cells have their units already.
            return
        self.table = self.table.with_each_block(with_units, used=[position])
        self._obey(f"{quoted(self.table.names[position])} holds the units")

    def _read_zone(self, zone: str) -> None:
        if zones.is_region(zone):
            self.matcher = self.matcher.with_options(timezone=zone)
        elif zones.offset_of(zone) is None:
            raise refusal(hints.unclear_zone("the title", zone))
        self._add("time_zone", zone)

    def _add(self, name: str, value: str) -> None:
        notice = f"Took from above the table that {name} is {value}."
        self.table = self.table.with_constants({name: value}, notice)

    def _lacks(self, name: str) -> bool:
        """Tell whether the dataset has this column, and nothing feeds it."""
        return name in self._dataset.by_name and name not in self.matcher.fed_by(self.table.headers)

    def _read_compartments(self) -> None:
        said = {}
        results = set(derived.results(self._dataset))
        for at, header in enumerate(self.table.headers):
            if at != self._value and not self.matcher.meanings(header) & results:
                continue
            texts = [text for text, _ in upper_headers(self.table, at)]
            named = (
                t
                for t in texts
                if statements.is_main_tank(t) or statements.speaks_of(names_tap_changer, t)
            )
            said[at] = next(named, "")
        changers = {at: text for at, text in said.items() if names_tap_changer(text)}
        if not changers:
            return
        text, options = next(iter(changers.values())), self.matcher.options
        is_mixed = len(changers) < len(said)
        is_mapped = options.unpivot or set(options.map.values()) & {*derived.results(self._dataset)}
        if not all(map(statements.is_tap_changer, changers.values())) or (is_mixed and is_mapped):
            raise refusal(hints.unclear_compartment(text))
        if not is_mixed:
            self._add("compartment", "tap_changer")
            self._is_headed_tap_changer = True
            return
        headers = [
            f"{'OLTC' if at in changers else 'Main'}: {header}" if at in said else header
            for at, header in enumerate(self.table.headers)
        ]
        self.table = replace(self.table, headers=headers)

    def _check_zone(self, text: str, zone: str | None) -> None:
        """Refuse a zone that is not obeyed, unless the times are read in it anyway."""
        is_open = not self.matcher.options.timezone and self._lacks("time_zone")
        if zone and is_open and not zones.agrees(zone, self._timezone):
            raise refusal(hints.unclear_zone("a heading or note", text))

    def _check_heading(self, place: str, text: str, is_note: bool) -> None:
        """Refuse a line among or below the rows that gives them another unit, zone or tank."""
        self._check_zone(text, statements.zone_in(text) or statements.zone_in_words(text))
        for statement in statements.units_in(text, self.matcher):
            for at, columns in self._numbers(without_unit=is_note).items():
                if at == self._value and long_form.unit_column(self.table, self.matcher):
                    continue
                for column in (each for each in columns if statement.may_concern([each])):
                    ours, own = units.unit_of(column), self._own_unit(at, column) or ""
                    if units.conversion(statement.unit, ours) != units.conversion(own, ours):
                        where, name = f"{place} says {quoted(text)}, so ", self.table.names[at]
                        raise refusal(hints.unclear_unit(column, name, statement.unit, where))
        returns = self._is_headed_tap_changer and statements.is_main_tank(text) and not is_note
        if returns or (self._lacks("compartment") and statements.is_tap_changer(text)):
            raise refusal(hints.another_table(place, text, "compartment"))
        is_elsewhere = statements.says_drawn_elsewhere(text) or statements.is_other_apparatus(text)
        if is_elsewhere and self._lacks("compartment") and self._lacks("apparatus"):
            raise refusal(hints.unclear_compartment(text))

    def _check_apparatus(self, block: Block, unread: list[int]) -> None:
        """Refuse an ignored column that may say that a sample is not of the main tank."""
        names, matcher = self.table.names, self.matcher
        named = [at for at, name in enumerate(names) if "apparatus" in matcher.meanings(name)]
        named.sort(
            key=lambda at: (names[at] not in matcher.options.map, matcher.match(names[at]).rank)
        )
        if named:
            found, places = distinct(block.columns[named[0]].text)
            is_main = np.array([not _is_another_part(cell) for cell in found])
            block = block.take(np.flatnonzero(is_main[places]))
        for at in (*unread, *named[1:]):
            said = tokens(names[at])
            for cell in _cells(block, at) if statements.is_tap_changer(names[at]) else ():
                if key(cell) in ("true", *TRUTH["true"]):
                    raise refusal(hints.names_a_compartment(names[at], cell))
            is_of_nameplate = {"tap", "taps", "regulation"} & {*said} or any(
                map(names_tap_changer, said)
            )
            for cell in () if is_of_nameplate else _cells(block, at):
                if statements.is_tap_changer(cell) or statements.is_other_apparatus(cell):
                    raise refusal(hints.names_a_compartment(names[at], cell))

    def _check_cells(self, header: str, block: Block, at: int) -> None:
        """Refuse an ignored column that says that a row is void, or a value scaled."""
        said = set(tokens(header))
        # A reading's status is its quality flag.
        if said & {*statements.STATUS_WORDS, *_VALID_WORDS} and self._dataset.time:
            is_tick = said & {*_VALID_WORDS} and not self.matcher.options.good_quality
            no = ("false", *map(key, TRUTH["false"])) if is_tick else ()
            void = [c for c in _cells(block, at) if statements.is_void(c) or key(c) in no]
            if void and self._dataset.name not in derived.TELEMETRY:
                raise refusal(hints.void_rows(header, void))
        if key(header) in _SCALE_WORDS and self._numbers(without_unit=False):
            for cell in (
                c for c in _cells(block, at) if is_number(c) and 1 not in read_number(c)[:2]
            ):
                raise refusal(hints.multiplier(header, cell))


def _is_another_part(cell: str) -> bool:
    return apparatus_in(cell) in ("tap_changer", "other") or statements.is_other_apparatus(cell)


def _cells(block: Block, at: int) -> list[str]:
    return [cell for cell in block.first_distinct(at) if not is_missing(cell)]


def _kind(column: Column) -> str:
    """Name what shares a unit in any report: the gases do, and the temperatures."""
    if column in CHROMATOGRAPHY.columns:
        return "gas"
    return "temperature" if column.unit == "°C" else column.name
