"""Recognises a table with a line for each value: a historian's tags, or a laboratory's analytes."""

import re
from dataclasses import dataclass

from pipeline.datasets.wording import key, keys, tokens
from pipeline.sources import patterns
from pipeline.sources.cells import units
from pipeline.sources.mapping import derived, hints
from pipeline.sources.mapping.header_notes import bare_key
from pipeline.sources.mapping.headers import TAG_SEPARATOR, Matcher, find_header
from pipeline.sources.options import Pivot
from pipeline.sources.patterns import QUANTITY, Fields
from pipeline.sources.refusal import Cause, refusal
from pipeline.sources.reshape.statements import UNIT_WORDS, holds_units
from pipeline.sources.table import Block, Table, distinct, quoted

NAME_HEADERS = keys(
    "parameter, analyte, gas, test, quantity, property, parâmetro, ensaio, ensayo, parameters, "
    "parâmetros, gases, tests, ensaios, ensayos, component, componente, prueba, determinación"
)
VALUE_HEADERS = keys(
    "value, result, reading, val, result value, numeric result, reported value, "
    "measured value, tag value, concentration, entry, valor, resultado, leitura, lectura, "
    "valor medido, concentração, concentración, average, avg, float value"
)
_UNIT_HEADERS = keys(
    "unit, units, uom, unit of measure, result unit, result units, eng units, engineering units, "
    "units abbreviation, unidade, unidade de medida, unidad, unidades, unidad de medida"
)
_TAG_ENDING = re.compile(r"[._:/\\|](pv|cv|f_cv|val|value|meas|mag|avg)$", re.IGNORECASE)
_LETTERS = re.compile(r"[^\W\d]")
_MOST_NAMES_TRIED = 1_000


@dataclass(frozen=True)
class LongForm:
    name: int
    """The position of the column that says what each line's value is."""
    value: int
    unit: int | None
    patterns: tuple[str, ...] = ()
    tag_field: str | None = None
    """With no pattern: the column that is fed by what a tag has before its quantity."""

    @property
    def is_historian(self) -> bool:
        return bool(self.patterns or self.tag_field)

    @property
    def fields(self) -> list[str]:
        """What a name says besides its quantity."""
        named = [field for pattern in self.patterns for field in patterns.field_names(pattern)]
        return [f for f in dict.fromkeys([*named, self.tag_field]) if f and f != QUANTITY]

    def split(self, name: str, matcher: Matcher) -> Fields | None:
        """The name's fields, with its quantity; None if that is none of our columns."""
        if self.tag_field:
            found = split_tag(name, matcher)
            return found and {self.tag_field: found[0], QUANTITY: found[1]}
        ways = (way for p in self.patterns or ["{quantity}"] for way in patterns.splits(p, name))
        return next((way for way in ways if matcher.quantities(way[QUANTITY])), None)


def split_tag(tag: str, matcher: Matcher) -> tuple[str, str] | None:
    """What a tag has before the longest ending that names a quantity, and that ending."""
    tag = _TAG_ENDING.sub("", tag)
    for gap in TAG_SEPARATOR.finditer(tag):
        start, ending = tag[: gap.start()].lstrip("\\/"), tag[gap.end() :]
        if start and matcher.quantities(ending):
            return start, ending
    return None


def value_column(table: Table, matcher: Matcher) -> int | None:
    """Where a header says only "Value" or "Result", and feeds no column."""
    free = {bare_key(h): at for at, h in enumerate(table.headers) if not matcher.meanings(h)}
    return next((free[header] for header in VALUE_HEADERS if header in free), None)


def recognise(table: Table, matcher: Matcher) -> LongForm | None:
    """The shape that `pivot` states, completed from the table; or the one that the table shows."""
    stated = matcher.options.pivot or Pivot()
    given = {
        part: header for part in ("name", "value", "unit") if (header := getattr(stated, part))
    }
    found = {part: find_header(table.names, header) for part, header in given.items()}
    if absent := [given[part] for part, position in found.items() if position is None]:
        raise refusal(*(hints.absent_header("`pivot`", header, table) for header in absent))
    value = found.get("value", value_column(table, matcher))
    results = set(derived.results(matcher.dataset))
    may_be_long = value is not None and results and len(matcher.fed_by(table.headers) & results) < 2
    if not matcher.options.pivot and (matcher.options.unpivot or not may_be_long):
        return None
    if value is None:
        raise refusal(Cause("no header says which column holds the values: set `pivot.value`."))
    unit = found["unit"] if "unit" in found else unit_column(table, matcher)

    asset = matcher.dataset.asset or matcher.dataset.key[0]
    shapes = []
    for at in [found["name"]] if "name" in found else range(len(table.headers)):
        if at is not None and at not in (value, unit) and not _is_time(table.headers[at], matcher):
            shapes.append(LongForm(at, value, unit, tuple(stated.pattern)))
            others = [header for other, header in enumerate(table.headers) if other != at]
            if not stated.pattern and asset not in matcher.fed_by(others):
                shapes.append(LongForm(at, value, unit, tag_field=asset))
    # A historian may list many other tags before the first that is ours.
    for block in filter(len, table.blocks()) if shapes else ():
        counts = {
            shape: sum(bool(shape.split(name, matcher)) for name in _names(block, shape.name))
            for shape in shapes
        }
        # Of equals, a column of bare names wins: a description may also end in a quantity.
        best = max(shapes, key=lambda shape: (counts[shape], not shape.tag_field))
        if counts[best]:
            return best
    # With no line of ours, as on a quiet night, there is nothing to misread.
    if shapes and ("name" in found or not len(table.first_block)):
        return shapes[-1]
    if matcher.options.pivot:
        text = f"no cell beside {quoted(table.names[value])} names a column of "
        hint = "Check `pivot.pattern`, and name their quantities with `map`."
        raise refusal(Cause(f"{text}{matcher.dataset.name}. {hint}"))
    return None


def _is_time(header: str, matcher: Matcher) -> bool:
    return matcher.dataset.time in matcher.meanings(header)


def _names(block: Block, position: int) -> list[str]:
    found = distinct(block.columns[position].text)[0] if len(block) else []
    return [name for name in found[:_MOST_NAMES_TRIED] if _LETTERS.search(name)]


def unit_column(table: Table, matcher: Matcher) -> int | None:
    for at, header in enumerate(table.headers):
        if not matcher.meanings(header) and not matcher.is_read(header):
            cells = table.first_block.first_distinct(at)
            is_named = key(header) in _UNIT_HEADERS
            is_named &= key(header) != "unit" or any(map(units.is_unit, cells))
            # "MVA" may be what was measured, as well as its unit.
            is_name = all(map(matcher.quantities, cells)) and not set(tokens(header)) & {
                *UNIT_WORDS
            }
            if is_named or (holds_units(header, cells) and not is_name):
                return at
    return None
