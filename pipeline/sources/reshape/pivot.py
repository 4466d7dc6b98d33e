"""Long to wide: joins the lines of each asset and time into one row.

A historian may list all of one tag before the next, so a row's lines can lie far apart. They are
first dealt by asset into piles in a temporary file, and then joined a few piles at a time.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from tempfile import TemporaryFile

import numpy as np
import pandas as pd
import pyarrow as pa

from pipeline.datasets.wording import tokens
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.cells.dates import read_moments
from pipeline.sources.mapping.headers import DAY_WORDS, Matcher, clock_parts, clock_subject
from pipeline.sources.parsing.clock import Clock
from pipeline.sources.reshape.long_form import LongForm
from pipeline.sources.reshape.series import LEFT_OUT, Catalogue
from pipeline.sources.table import Block, Cells, Table, distinct, listed, quoted

_PILES = 64


def widen(
    table: Table, shape: LongForm, matcher: Matcher, timezone: str, cleanup: ExitStack
) -> Table:
    """Reads the whole table once. A row's `source_row` is that of its first line."""
    pivot = _Pivot(table, shape, matcher, Clock(timezone))
    file = cleanup.enter_context(TemporaryFile())  # noqa: SIM115
    with pa.ipc.new_file(file, pivot.schema) as writer:
        for block in table.blocks():
            for lines in pivot.deal(block):
                writer.write_batch(lines)
    return pivot.as_table(pa.ipc.open_file(file))


class _Pivot:
    def __init__(self, table: Table, shape: LongForm, matcher: Matcher, clock: Clock) -> None:
        self._table, self._shape, self._matcher, self._clock = table, shape, matcher, clock
        own = {shape.name, shape.value, shape.unit}
        dates = [h for h in table.headers if matcher.dataset.time in matcher.meanings(h)]
        subjects = [set(), *(set(tokens(header)) - DAY_WORDS for header in dates)]
        # The columns that a row's lines have in common: "Sample time", but not "Analysis time".
        shared = {at for at, header in enumerate(table.headers) if matcher.is_read(header)}
        for at, header in enumerate(table.headers):
            if clock_subject(header) in subjects:
                shared.update(clock_parts(table.headers, at).values())
        self._shared = sorted(shared - own)
        if table.watermark not in (None, *self._shared):
            raise GridhealthError(
                f"the watermark {quoted(table.names[table.watermark or 0])} may differ between the "
                "lines of one record, so a run would read only a part of it. Use the record's own "
                "time, or remove `watermark`."
            )
        accounted = {*own, *self._shared, *table.used}
        self._ignored = [name for at, name in enumerate(table.names) if at not in accounted]
        cells = {"raw": pa.string(), "typed": pa.bool_()}
        self.schema = pa.schema(
            {"source_row": pa.int64(), "series": pa.int32()}
            | {
                f"{part} {at}": t
                for at in (shape.value, *self._shared)
                for part, t in cells.items()
            }
        )
        self._catalogue = Catalogue(table, shape, matcher)
        self._series = self._catalogue.series
        self._assets: dict[str, int] = {}
        self._batches: dict[int, list[tuple[int, int]]] = {}
        """Pile -> the number and length of each of its batches in the file."""
        self._written = 0
        self._faults: dict[int, str] = {}
        self._notices: dict[str, None] = {}
        self._skipped: Counter[str] = Counter()

    def deal(self, block: Block) -> Iterator[pa.RecordBatch]:
        """The block's lines that name one of our columns, a batch for each pile."""
        self._faults |= block.faults
        self._notices |= dict.fromkeys(block.notices)
        self._skipped.update(block.skipped)
        if not len(block):
            return
        series, piles = self._sort_out(block)
        is_wanted = (series >= 0) | block.faulty
        is_unknown = (series == LEFT_OUT) & ~is_wanted
        self._skipped["lines that name none of our columns"] += int(is_unknown.sum())
        series = np.maximum(series, LEFT_OUT)
        cells = [block.columns[at] for at in (self._shape.value, *self._shared)]
        arrays = [block.source_rows, series, *(a for each in cells for a in (each.raw, each.typed))]
        order = np.flatnonzero(is_wanted)[np.argsort(piles[is_wanted], kind="stable")]
        lines, start = pa.record_batch(arrays, schema=self.schema).take(order), 0
        for pile, count in enumerate(np.bincount(piles[is_wanted]).tolist()):
            if count:
                self._batches.setdefault(pile, []).append((self._written, count))
                self._written += 1
                yield lines.slice(start, count)
                start += count

    def _sort_out(self, block: Block) -> tuple[np.ndarray, np.ndarray]:
        """Each line's series, and its pile: all of an asset's lines share one."""
        shape = self._shape
        names, places = distinct(block.columns[shape.name].text)
        units, unit_places = [""], np.zeros(len(block), np.int64)
        if shape.unit is not None:
            units, unit_places = distinct(block.columns[shape.unit].text)
        places, pairs = pd.factorize(places.astype(np.int64) * len(units) + unit_places)
        numbers = [
            self._catalogue.number(names[pair // len(units)], units[pair % len(units)])
            for pair in pairs
        ]
        fields = [{} if n < 0 else self._series[n].fields for n in numbers]
        piles = np.array([self._pile(str(sorted(each.items()))) for each in fields])[places]
        for at in self._shared:
            if self._matcher.dataset.asset in self._matcher.meanings(self._table.headers[at]):
                assets, asset_places = distinct(block.columns[at].text)
                piles += np.array(list(map(self._pile, assets)))[asset_places]
        return np.array(numbers, np.int32)[places], (piles % _PILES).astype(np.int8)

    def _pile(self, asset: str) -> int:
        return self._assets.setdefault(asset, len(self._assets))

    def as_table(self, file: pa.ipc.RecordBatchFileReader) -> Table:
        table, shape = self._table, self._shape
        units = self._catalogue.units()
        headers = [*(table.headers[at] for at in self._shared), *shape.fields, *units]
        stated = {to: table.units[at] for to, at in enumerate(self._shared) if at in table.units}
        for position, written in enumerate(units.values(), len(headers) - len(units)):
            if len(written) == 1 and (unit := min(written)):
                stated[position] = unit

        def blocks() -> Iterator[Block]:
            nothing = [Cells.of_text(pa.array([], pa.string()))] * len(headers)
            yield Block(np.zeros(0, np.int64), nothing, skipped=self._skipped)
            waiting, lines = [], 0
            for done, batches in enumerate(self._batches.values(), 1):
                waiting += [file.get_batch(number) for number, _ in batches]
                lines += sum(length for _, length in batches)
                if lines >= limits.CHUNK_ROWS or done == len(self._batches):
                    block = self._join(pa.Table.from_batches(waiting), units)
                    waiting, lines = [], 0
                    yield replace(block, fraction_read=done / len(self._batches))

        ignored = [f"Ignored the columns {listed(self._ignored, 40)}."] * bool(self._ignored)
        return Table(
            headers,
            blocks,
            table.row_word,
            stated,
            table.suggests_point,
            (*table.notices, *self._notices, *self._catalogue.notices(), *ignored),
            is_pivoted=True,
            pivoted_by={"name": table.names[shape.name], "value": table.names[shape.value]},
        )

    def _join(self, lines: pa.Table, units: dict[str, set[str]]) -> Block:
        def cells(at: int) -> Cells:
            return Cells(lines[f"raw {at}"].combine_chunks(), lines[f"typed {at}"].to_numpy())

        source_rows, series = lines["source_row"].to_numpy(), lines["series"].to_numpy()
        values, shared = cells(self._shape.value), [cells(at) for at in self._shared]
        # Each list ends in an entry for LEFT_OUT, which only a ragged line can be.
        slots = np.array([*(list(units).index(each.header) for each in self._series), 0])[series]
        fields = [
            pa.array([*(each.fields.get(name) for each in self._series), None], pa.string())
            for name in self._shape.fields
        ]
        series = series % (len(self._series) + 1)
        keys = [_codes(each.text) for each in shared] + [_codes(field)[series] for field in fields]
        if self._faults:
            keys.append(np.where(np.isin(source_rows, list(self._faults)), source_rows, 0))
        rows = _numbered(keys, len(lines))
        first, places = _places(rows, slots, len(units))
        if np.count_nonzero(places >= 0) < len(lines):
            first, places = self._with_repeats(rows, slots, len(units), shared, series, source_rows)

        order = np.argsort(source_rows[first], kind="stable")
        first, places = first[order], places[order]
        if any(len(written) > 1 for written in units.values()):
            mixed = [each.unit if len(units[each.header]) > 1 else None for each in self._series]
            values = values.with_units(pa.array([*mixed, None], pa.string()).take(series))
        columns = [each.take(first) for each in shared]
        columns += [Cells.of_text(field.take(series[first])) for field in fields]
        for at in places.T[: len(units)]:
            columns.append(Cells(values.raw.take(pa.array(at, mask=at < 0)), values.typed[at]))
        faulty = set(source_rows[first].tolist()) & self._faults.keys() if self._faults else ()
        return Block(source_rows[first], columns, {row: self._faults[row] for row in faulty})

    def _with_repeats(
        self,
        rows: np.ndarray,
        slots: np.ndarray,
        width: int,
        shared: list[Cells],
        series: np.ndarray,
        source_rows: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """A value that comes again makes another row: a repeated hour, a copy or a second test."""
        by_cell = pd.Series(np.arange(len(rows))).groupby([rows, slots], sort=False)
        turns, earliest = by_cell.cumcount().to_numpy(), by_cell.transform("first").to_numpy()
        names = np.array([*(each.name.lower() for each in self._series), ""])
        for line in np.flatnonzero(series != series[earliest]):
            one, other = series[earliest[line]], series[line]
            if names[one] != names[other]:
                raise GridhealthError(
                    f"{self._table.row_word} {source_rows[line]}: "
                    f"{quoted(self._series[other].name)} and {quoted(self._series[one].name)} both "
                    f"give one record its {self._series[one].header}. Leave one out with `skip`."
                )
        first, places = _places(_numbered([rows, turns], len(rows)), slots, width)
        # Unless the clocks changed, it is the same record, whose other values still hold.
        again = np.flatnonzero(turns[first] > 0)
        for at, cells in zip(self._shared, shared, strict=True):
            if self._matcher.dataset.time in self._matcher.meanings(self._table.headers[at]):
                times = read_moments(
                    cells.text.take(first[again]), is_day=False, order_is_stated=True
                )
                near = map(self._clock.changes_near, times.readings.values())
                again = again[~np.logical_or.reduce(list(near))]
        filled = pd.DataFrame(places).where(places >= 0).groupby(rows[first]).ffill()
        places[again] = filled.fillna(-1).to_numpy(np.int64)[again]
        return first, places


def _codes(text: pa.StringArray) -> np.ndarray:
    return text.dictionary_encode(null_encoding="encode").indices.to_numpy()


def _numbered(keys: list[np.ndarray], size: int) -> np.ndarray:
    """Numbers the distinct combinations of the keys, in the order in which they first come."""
    numbers = np.zeros(size, np.int64)
    for codes in keys:
        numbers = pd.factorize(numbers * (int(codes.max()) + 1) + codes)[0]
    return numbers


def _places(rows: np.ndarray, slots: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's first line; and by row and column the line that holds the value, or -1."""
    places = np.full((rows.max() + 1, max(width, 1)), -1)
    places[rows, slots] = np.arange(len(rows))
    is_first = np.diff(np.maximum.accumulate(rows), prepend=-1) > 0
    return np.flatnonzero(is_first), places
