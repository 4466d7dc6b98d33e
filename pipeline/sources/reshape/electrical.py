"""A row for each visit and a column for each measurement, spelt out as entries of `unpivot`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

from pipeline.datasets.vocabulary import TEST_UNITS
from pipeline.methods.standards.grading.points import parse_point
from pipeline.sources.cells import units
from pipeline.sources.cells.numbers import is_number
from pipeline.sources.cells.words import names_tap_changer
from pipeline.sources.mapping import electrical_headers, hints
from pipeline.sources.mapping.electrical_headers import Parts, named_test, parse, parse_upper
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.options import Constant, Mapped
from pipeline.sources.refusal import refusal
from pipeline.sources.reshape.statements import check_titles, speaks_of, upper_headers
from pipeline.sources.table import Table

_PHASES = ("ABC", "UVW", "RST", "abc", "uvw")


def entries(table: Table, matcher: Matcher) -> list[Mapped]:
    """Return an entry for each measurement that the headers name; none if the table is long."""
    options = matcher.options
    fed = {name: header for header in table.names for name in matcher.meanings(header)}
    is_long = (
        "value" in fed and "test" in {*fed, *options.set} and _has_numbers(table, fed["value"])
    )
    if is_long or "value" in {*options.map.values(), *options.set}:
        return []
    found = dict(_understood(table, matcher))
    values = {at: parts for at, parts in found.items() if parts.feeds == "value"}
    if not values:
        return []
    if "test" not in {*fed, *options.set} and not any(parts.test for parts in values.values()):
        if len(values) == 1:
            return []  # It is likelier hydrogen than the terminal H2.
        raise refusal(hints.unnamed_test([table.names[at] for at in values]))
    has_temperature = "temperature_c" in {*fed, *(parts.feeds for parts in found.values())}
    chosen: dict[tuple[str | None, str, str], int] = {}
    # Of a reading as measured and as corrected, the former needs its temperature beside it.
    for at in sorted(values, key=lambda at: (values[at].temperature_c is None) != has_temperature):
        parts = values[at]
        if parts.test or "test" in {*fed, *options.set}:
            _check_titles(table, at, parts, matcher)
            first = chosen.setdefault((parts.test, parts.point, parts.tap), at)
            is_alike = values[first].temperature_c == parts.temperature_c
            if first != at and (is_alike or _fills_a_blank(table, at, first)):
                raise refusal(hints.same_measurement(table.names[first], table.names[at]))
    return [_entry(at, found, fed, table, matcher) for at in sorted(chosen.values())]


def _fills_a_blank(table: Table, at: int, other: int) -> bool:
    pairs = ((b.columns[at].text, b.columns[other].text) for b in filter(len, table.blocks()))
    return any(its.filter(theirs.is_null()).drop_null() for its, theirs in pairs)


def _check_titles(table: Table, at: int, parts: Parts, matcher: Matcher) -> None:
    """Refuse a title by which a column may be of other apparatus, or of another duration."""
    header, texts = table.headers[at], [text for text, _ in upper_headers(table, at)]
    check_titles(texts, matcher)
    for text in (text for text in texts if not matcher.disregards(text)):
        if speaks_of(names_tap_changer, text) and not parse(f"{text} {header}").test:
            raise refusal(hints.doubtful_heading(text, "names other apparatus"))
        seconds = electrical_headers.seconds_in(header) or electrical_headers.seconds_in(text)
        if parts.test == "insulation_resistance" and seconds and 60 not in seconds:
            raise refusal(hints.doubtful_heading(text, "is not of the reading at one minute"))


def _understood(table: Table, matcher: Matcher) -> Iterator[tuple[int, Parts]]:
    """Yield the parts of each header that is a test's, completed from the headers above it."""
    given = named_test(str(matcher.options.set.get("test", "")))
    for at, header in enumerate(table.headers):
        meant = matcher.meanings(header)
        is_claimed = header in matcher.options.map or meant - {"value", "reference_value"}
        if not header or is_claimed or at in table.used or (not meant and matcher.is_read(header)):
            continue
        parts = parse(header)
        if unit := table.units.get(at, "").strip("-"):
            parts = replace(parts, unit=unit)
        uppers = list(_above(table, at, matcher)) * (parts.feeds != "tap")
        # An upper header may end before this column, which then names another test.
        if not parts.test or all(upper.test in (None, parts.test) for upper in uppers):
            parts = reduce(Parts.under, uppers, parts)
        if not parts.is_understood or not _names_a_measurement(parts, header, table):
            continue
        parts = parts.with_test(given)
        ours = TEST_UNITS.get(parts.test or "", parts.unit)
        is_suited = parts.feeds == "temperature_c" or units.conversion(parts.unit or "", ours)
        if parts.is_understood and is_suited:
            yield at, parts


def _names_a_measurement(parts: Parts, header: str, table: Table) -> bool:
    """Tell a test's header from a nameplate's "HV", a row's "N" or a temperature's "T"."""
    if parts.feeds in ("temperature_c", "tap"):
        return True
    if header.isalpha() and len(header) == 1:
        return any(header in set_ and len({*set_} & {*table.headers}) > 1 for set_ in _PHASES)
    point = parse_point(parts.point)
    is_winding = point.winding and (parts.test or parts.unit or parts.is_resistance)
    is_insulation = point.path and len(parts.point) > 1
    return bool(parse(header).test or parts.tap or point.phase or is_insulation or is_winding)


def _has_numbers(table: Table, name: str) -> bool:
    cells = table.first_block.first_distinct(table.names.index(name))
    return not cells or any(map(is_number, cells))


def _above(table: Table, at: int, matcher: Matcher) -> Iterator[Parts]:
    """Yield the parts of each upper header and title over a column."""
    titles = {table.title, *(row[0] for row in table.above if row and not any(row[1:]))}
    for text, _ in upper_headers(table, at):
        is_header = text not in titles and any(text in row[1:] for row in table.above)
        if text not in table.headers and not matcher.disregards(text):
            yield parse_upper(text) if is_header else electrical_headers.parse_title(text)


def _entry(
    at: int, found: dict[int, Parts], fed: dict[str, str], table: Table, matcher: Matcher
) -> Mapped:
    parts, positions = found[at], {"value": at}
    for feeds in ("reference_value", "temperature_c", *["tap"] * (not parts.tap)):
        beside = [
            other for other, its in found.items() if its.feeds == feeds and _covers(its, parts)
        ]
        is_as_measured = parts.temperature_c is None and not parts.is_corrected
        if beside and (feeds != "temperature_c" or is_as_measured):
            positions[feeds] = max(beside, key=lambda o: len(found[o].point + found[o].tap))
    point = f"{{{fed['point']}}} {parts.point}" if "point" in fed and parts.point else parts.point
    facts = {
        "test": parts.test,
        "point": point,
        "tap": parts.tap * bool(parse(table.headers[at]).tap or "tap" not in fed),
        "temperature_c": parts.temperature_c,
    }
    constants: dict[str, Constant] = {n: v for n, v in facts.items() if v is not None and v != ""}
    if parts.is_corrected and "temperature_c" in fed.keys() - matcher.options.set.keys():
        constants.setdefault("temperature_c", "")  # The measured one is not this value's.
    stated = {
        name: found[position].unit or (name != "temperature_c" and parts.unit) or "-"
        for name, position in positions.items()
        if name not in (*matcher.options.units, "tap")
    }
    if parts.temperature_c is not None:
        stated["temperature_c"] = "°C"
    mapped = {table.names[position]: name for name, position in positions.items()}
    return Mapped(map=mapped, set=constants, units=stated)


def _covers(general: Parts, parts: Parts) -> bool:
    """Tell whether a nameplate value, a temperature or a tap is that of a measurement."""
    said = set(parts.point.replace("-", " ").split())
    is_there = set(general.point.replace("-", " ").split()) <= said
    place, own = parse_point(general.point), parse_point(parts.point)
    if general.feeds == "tap":
        return bool(own.phases) and own.winding in (place.winding, "")
    if general.feeds == "temperature_c" and place.winding and not (place.phases or place.path):
        is_there |= place.winding == own.winding
    return is_there and general.test in (None, parts.test) and general.tap in ("", parts.tap)
