"""Where the values of each tag or analyte go, when a long table is made wide."""

from collections.abc import Iterator
from dataclasses import dataclass

from pipeline.sources.mapping.header_notes import breakdown_method, by_unit, converts, stated_note
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.patterns import QUANTITY, Fields
from pipeline.sources.reshape.long_form import LongForm
from pipeline.sources.table import Table, listed, quoted

LEFT_OUT, READ_ELSEWHERE = -1, -2


@dataclass(frozen=True)
class Series:
    """What all the lines with one name and one unit share."""

    name: str
    fields: Fields
    header: str
    """Of the column that their values go to."""
    unit: str


class Catalogue:
    """Numbers a table's series as they come."""

    def __init__(self, table: Table, shape: LongForm, matcher: Matcher) -> None:
        self._table, self._shape, self._matcher = table, shape, matcher
        self._numbers: dict[tuple[str, str], int] = {}
        self.series: list[Series] = []

    def number(self, name: str, unit: str) -> int:
        """A place in `series`; less than 0 if the name is none of the dataset's columns."""
        if (name, unit) not in self._numbers:
            fields = self._shape.split(name, self._matcher)
            if not fields:
                is_expected = self._matcher.is_read_elsewhere(name)
                self._numbers[name, unit] = READ_ELSEWHERE if is_expected else LEFT_OUT
            else:
                self._numbers[name, unit] = len(self.series)
                header, stated = self._destination(fields.pop(QUANTITY), unit)
                self.series.append(Series(name, fields, header, stated))
        return self._numbers[name, unit]

    def _destination(self, quantity: str, unit: str) -> tuple[str, str]:
        """Our column's name and the values' unit; or their name, where it leaves more to settle."""
        columns = self._matcher.quantities(quantity)
        value_header = self._table.names_with_units[self._shape.value]
        unit = unit.strip("-") or self._matcher.note(quantity, columns[0]) or ""
        unit = unit or stated_note(value_header, columns[0]) or ""
        column, *rivals = by_unit(columns, unit)
        has_method = column.name == "breakdown_kv" and breakdown_method(quantity)
        if not rivals and not has_method and (not column.unit or converts(unit, column)):
            return column.name, unit if column.unit else ""
        return f"{quantity} ({unit})" if unit and unit not in quantity else quantity, ""

    def units(self) -> dict[str, set[str]]:
        """Each header of the wide table, and the units that its values come in."""
        units: dict[str, set[str]] = {}
        for series in self.series:
            units.setdefault(series.header, set()).add(series.unit)
        return units

    def notices(self) -> Iterator[str]:
        example = ""
        for first in self.series[:1]:
            whose = "".join(f" of {quoted(value)}" for value in first.fields.values())
            example = f": {quoted(first.name)} is {first.header}{whose}"
        header = quoted(self._table.names[self._shape.name])
        yield f"Read a line for each {header}, and joined them{example}."
        if unknown := {name: None for (name, _), n in self._numbers.items() if n == LEFT_OUT}:
            yield f"Ignored {listed(unknown, 20)}. `map` (--map) gives a quantity a meaning."
