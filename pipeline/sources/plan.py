"""Joins a table's headers to the user's options: a feed for each column that the source gives."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import timedelta

from pipeline.datasets import Column, Kind
from pipeline.datasets.wording import fold, key, tokens
from pipeline.errors import GridhealthError
from pipeline.sources.cells.dates import read_offset
from pipeline.sources.chunk import QUARANTINE_PREFIX
from pipeline.sources.feed import ROW_NUMBER, Feed
from pipeline.sources.headers import Matcher, bare_key, by_unit, converts, nearest, stated_note
from pipeline.sources.layout import DATE_FORMAT
from pipeline.sources.options import Constant, Mapped, ReadOptions
from pipeline.sources.table import Table, as_text, listed, quoted

NUMERIC = (Kind.NUMBER, Kind.INTEGER)
TEMPORAL = (Kind.DATE, Kind.INSTANT)
_DAY_WORDS = frozenset({"date", "data", "fecha", "dia", "dt"})
_CLOCK_WORDS = frozenset({"time", "hora", "horario", "hour", "hr"})


@dataclass(frozen=True)
class RowPlan:
    """One of the rows that each line gives."""

    feeds: dict[str, Feed]
    readings: tuple[Feed, ...] = ()
    """In a wide table, there is no row where all of these are empty."""


class Plan:
    """Which header or constant feeds each column, for each of the rows that a line gives."""

    def __init__(self, table: Table, matcher: Matcher, options: ReadOptions, file: str) -> None:
        self._table, self._matcher, self._options, self._file = table, matcher, options, file
        self._dataset = matcher.dataset
        self._used: set[int] = set()
        self._doubts: dict[str, tuple[Column, ...]] = {}
        self.notices: list[str] = []

        self._check_names()
        sections = options.unpivot or [Mapped()]
        stated = self._stated(options)
        own = [self._stated(section) for section in sections]
        shared = stated | self._recognised(set(stated) | set.intersection(*map(set, own)))
        shared = {name: self._with_clock(feed) for name, feed in shared.items()}
        self.rows = [RowPlan(shared | feeds, _readings(feeds)) for feeds in own]
        for section, row in zip(sections, self.rows, strict=True):
            self._check_maps(options, row.feeds)
            self._check_maps(section, row.feeds)
            self._check_complete(row.feeds)
        unused = [
            at for at in range(len(table.headers)) if at not in {*self._used, table.watermark}
        ]
        # Columns with no header are worth a notice only if they turn out to hold something.
        self.unnamed = [at for at in unused if not table.headers[at]]
        ignored = [table.names[at] for at in unused if table.headers[at]]
        if ignored := [name for name in ignored if not name.startswith(QUARANTINE_PREFIX)]:
            self.notices.append(
                f"Ignored the columns {listed(ignored, 40)}. `map` (--map) gives one a meaning."
            )
        self.notices += [_doubt(header, columns) for header, columns in self._doubts.items()]

    def _check_names(self) -> None:
        names = {"values": set(self._options.values), "map": set(), "set": set(), "units": set()}
        for section in (self._options, *self._options.unpivot):
            names["map"].update(filter(None, section.map.values()))
            names["set"].update(section.set)
            names["units"].update(section.units)
        for setting, used in names.items():
            if unknown := sorted(used - set(self._dataset.names)):
                raise GridhealthError(
                    f"`{setting}` names {quoted(unknown[0])}, which is not a column of "
                    f"{self._dataset.name}. Its columns are {', '.join(self._dataset.names)}."
                )

    def _position(self, wanted: str) -> int | None:
        """Where the header is that the user wrote, with or without its case, accents and unit."""
        names = self._table.names
        for spell in (str, fold, key, bare_key):
            target = (key if spell is bare_key else spell)(wanted)
            found = [at for at, name in enumerate(names) if target and spell(name) == target]
            if len(found) > 1:
                raise GridhealthError(
                    f"{quoted(wanted)} could be any of {listed(names[at] for at in found)}. "
                    "Write the header in full."
                )
            if found:
                self._used.add(found[0])
                return found[0]
        return None

    def _stated(self, section: Mapped) -> dict[str, Feed]:
        """The feeds that the user gave with `map` and `set`."""
        feeds: dict[str, Feed] = {}
        for header, name in section.map.items():
            position = self._position(header)
            if position is None or not name:
                continue
            if name in feeds or name in section.set:
                raise GridhealthError(
                    f"`map` (--map) sends {quoted(header)} to {name}, which another header or "
                    "`set` also fills. Keep one; `unpivot` makes a row of each of several columns."
                )
            feeds[name] = self._from_header(self._dataset.by_name[name], position, section)
        for name, constant in section.set.items():
            feeds[name] = self._from_constant(self._dataset.by_name[name], constant, section)
        return feeds

    def _recognised(self, taken: Collection[str]) -> dict[str, Feed]:
        """The feeds of the headers that we know, for the columns not `taken`."""
        claims: dict[str, list[int]] = {}
        names = self._table.names
        for at, header in enumerate(self._table.headers):
            columns = () if at in self._used else self._matcher.match(header).columns
            columns = by_unit(columns, self._table.units.get(at))
            columns = tuple(c for c in columns if c.name in self._options.units) or columns
            if len(columns) > 1:
                self._doubts[names[at]] = columns
            elif columns and columns[0].name not in taken:
                claims.setdefault(columns[0].name, []).append(at)
        feeds = {}
        for name, positions in claims.items():
            column = self._dataset.by_name[name]
            position = self._only_claim(column, positions)
            self._used.add(position)
            feeds[name] = self._from_header(column, position, self._options)
        return feeds

    def _only_claim(self, column: Column, positions: list[int]) -> int:
        """Of several headers that mean a column, the one that means it best."""
        headers, names = self._table.headers, self._table.names
        rivals = [at for at in positions if self._matcher.match(headers[at]).is_exact] or positions
        rivals = [at for at in rivals if headers[at] == column.name] or rivals
        if column.kind in NUMERIC:
            notes = {at: self._matcher.match(headers[at]).note or "-" for at in rivals}
            rivals = [at for at in rivals if converts(notes[at], column)] or rivals
        if column.kind is Kind.INSTANT:
            rivals = [at for at in rivals if not _is_clock(headers[at])] or rivals
        if len(rivals) > 1:
            raise GridhealthError(
                f"the headers {listed(names[at] for at in rivals)} all mean {column.name}. "
                f'Choose one with `map` (--map "{names[rivals[0]]}={column.name}").'
            )
        return rivals[0]

    def _with_clock(self, feed: Feed) -> Feed:
        """Joins "Hora" to "Data", and "End time" to "End date"."""
        if feed.column.kind is not Kind.INSTANT or feed.label not in self._table.names:
            return feed
        words = set(tokens(feed.label))
        if not words & _DAY_WORDS or words & _CLOCK_WORDS:
            return feed
        subjects = [words - _DAY_WORDS, *([set()] * (feed.column.name == self._dataset.time))]
        for subject in subjects:
            for at, header in enumerate(self._table.headers):
                if at not in self._used and _is_clock(header) and _subject(header) == subject:
                    self._used.add(at)
                    self.notices.append(f"Joined {quoted(header)} to {quoted(feed.label)}.")
                    offset = self._offset(header, stated_note(header, feed.column) or "")
                    return replace(feed, clock=at, offset=feed.offset if offset is None else offset)
        return feed

    def _from_header(self, column: Column, position: int, section: Mapped) -> Feed:
        header, label = self._table.headers[position], self._table.names[position]
        match = self._matcher.match(header)
        note = match.note if column in match.columns else stated_note(header, column)
        if (under := self._table.units.get(position, "-")) != "-":
            note = under
        feed = self._feed(column, label, (position,))
        if column.kind in NUMERIC:
            if column.name == "value" and "unit" in {*section.set, *self._options.set}:
                note = None
            # An export of quarantine has our commas around another system's numbers.
            is_export = any(name.startswith(QUARANTINE_PREFIX) for name in self._table.names)
            is_ours = self._table.suggests_point and match.is_exact and not is_export
            unit = self._unit(column, section, label, note)
            return replace(feed, unit=unit, presumed="." if is_ours else None)
        if column.kind in TEMPORAL and note:
            order = {"d": "dmy", "m": "mdy"}.get(note[0].lower())
            presumed = order if DATE_FORMAT.fullmatch(note) else None
            return replace(feed, offset=self._offset(label, note), presumed=presumed)
        return feed

    def _from_constant(self, column: Column, constant: Constant, section: Mapped) -> Feed:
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
                raise self._no_header("`set` (--set)", part)
        feed = self._feed(column, text, tuple(parts))
        if column.kind not in NUMERIC:
            return feed
        if len(parts) == 1 and isinstance(parts[0], int) and parts[0] != ROW_NUMBER:
            return self._from_header(column, parts[0], section)
        return replace(feed, unit=self._unit(column, section, text, None))

    def _feed(self, column: Column, label: str, parts: tuple[int | str, ...]) -> Feed:
        theirs: dict[str, Constant] = {as_text(word) or "": "" for word in self._options.missing}
        theirs |= self._options.values.get(column.name, {})
        replacements = {fold(word): as_text(ours) or "" for word, ours in theirs.items()}
        return Feed(column, label, parts, replacements=replacements)

    def _unit(self, column: Column, section: Mapped, label: str, note: str | None) -> str | None:
        unit = section.units.get(column.name) or self._options.units.get(column.name) or note
        if unit and not converts(unit, column):
            raise GridhealthError(
                f"column {quoted(label)}: {quoted(unit)} is not a unit that converts to "
                f"{column.name}{f' ({column.unit})' if column.unit else ''}. State the true unit "
                f"with `units` (--unit {column.name}={column.unit or '-'}), or leave the column "
                f'out with `map` (--map "{label}=").'
            )
        return unit

    def _offset(self, label: str, note: str) -> timedelta | None:
        offset = read_offset(note)
        if offset is None and re.fullmatch("[A-Z]{1,3}T", note) and not self._options.timezone:
            raise GridhealthError(
                f"column {quoted(label)}: {quoted(note)} does not name one time zone. "
                "Name it with `timezone` (--timezone), such as America/Sao_Paulo."
            )
        return offset

    def _check_maps(self, section: Mapped, feeds: Collection[str]) -> None:
        """A mapped header may be absent, so long as something else feeds its column."""
        for header, name in section.map.items():
            if name and name not in feeds:
                raise self._no_header("`map` (--map)", header)

    def _no_header(self, setting: str, header: str) -> GridhealthError:
        return GridhealthError(
            f"{setting} names the header {quoted(header)}, which is not there. "
            f"{self._candidates([header], self._table.names)[1]}"
        )

    def _check_complete(self, feeds: dict[str, Feed]) -> None:
        missing = [c for c in self._dataset.columns if c.required and c.name not in feeds]
        if missing:
            unused = [name for at, name in enumerate(self._table.names) if at not in self._used]
            name, others = missing[0].name, ", ".join(column.name for column in missing[1:])
            best, candidates = self._candidates([name, *missing[0].synonyms], unused)
            if name.endswith("_id") and (bare := [h for h in unused if key(h) == "id"]):
                candidates += f" {quoted(bare[0])} may be an asset's id or a record's."
            raise GridhealthError(
                f"no header means {name}{f' (nor {others})' if others else ''}, which "
                f"{self._dataset.name} requires. {candidates} Name it with `map` "
                f'(--map "{best}={name}"), or give a constant with `set` (--set {name}=VALUE).'
            )
        for header, columns in self._doubts.items():
            # A load that states no unit is what the file is about, so it cannot be left out.
            lacks_unit = len({column.unit for column in columns}) > 1
            if lacks_unit and not any(column.name in feeds for column in columns):
                raise GridhealthError(_doubt(header, columns))
        if all(feed.is_constant for feed in feeds.values()):
            raise GridhealthError(
                f"no header is a column of {self._dataset.name}: they are "
                f"{listed(self._table.names)}. Name them with `map` (--map)."
            )

    def _candidates(self, names: list[str], among: list[str]) -> tuple[str, str]:
        """The likeliest header, and a sentence that offers it."""
        if near := nearest(among, names):
            return near[0], f"The nearest: {listed(near)}."
        hint = " If that is several, set `separator` (--separator)."
        is_unsplit = len(self._table.names) == 1 and self._table.row_word == "line"
        return "Their header", f"The headers are {listed(self._table.names)}.{hint * is_unsplit}"


def _doubt(header: str, columns: tuple[Column, ...]) -> str:
    return (
        f"{quoted(header)} could be {' or '.join(column.name for column in columns)}: "
        f'say which with `map` (--map "{header}={columns[0].name}").'
    )


def _readings(own: dict[str, Feed]) -> tuple[Feed, ...]:
    read = [feed for feed in own.values() if not feed.is_constant]
    return tuple([feed for feed in read if feed.column.required] or read)


def _is_clock(header: str) -> bool:
    words = set(tokens(header))
    return bool(words & _CLOCK_WORDS) and not words & _DAY_WORDS


def _subject(header: str) -> set[str]:
    return set(tokens(re.sub(r"[(\[].*", "", header))) - _CLOCK_WORDS - {"utc", "local"}
