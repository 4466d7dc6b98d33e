"""A table of text, from a file or a query, read into the chunks of a dataset."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.cells import units
from pipeline.sources.chunk import SOURCE_ROW, Chunk
from pipeline.sources.mapping import derived, layout
from pipeline.sources.mapping.column_mapping import ColumnMapping
from pipeline.sources.mapping.header_notes import PER_TEST
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.mapping.plan import NUMERIC, TEMPORAL, Plan, RowPlan
from pipeline.sources.options import ReadOptions
from pipeline.sources.parsing import ratings, rows
from pipeline.sources.parsing.clock import Clock
from pipeline.sources.parsing.columns import ColumnReader, Values
from pipeline.sources.parsing.conventions import DATE_ORDER, DECIMAL, Convention, Tally
from pipeline.sources.refusal import Cause, refusal
from pipeline.sources.reshape import reshape
from pipeline.sources.table import Block, Cells, Table, listed, mask, quoted

_MOST_STRANGE_WORDS = 1_000


def read_table(
    table: Table, matcher: Matcher, options: ReadOptions, timezone: str, file: str = ""
) -> Iterator[Chunk]:
    """The table's rows as typed chunks. `file` is what {file} stands for in a constant."""
    if table.headers:
        with open_reader(table, matcher, options.timezone or timezone, file) as reader:
            yield from reader.chunks()


@contextmanager
def open_reader(table: Table, matcher: Matcher, timezone: str, file: str) -> Iterator["Reader"]:
    limits.check_columns(len(table.headers))
    with ExitStack() as cleanup:
        table, matcher = reshape(table, matcher, timezone, cleanup)
        yield Reader(table, matcher, matcher.options.timezone or timezone, file)


class Reader:
    """Reads a table that has been reshaped."""

    def __init__(self, table: Table, matcher: Matcher, timezone: str, file: str) -> None:
        self.table, self.plan = table, Plan(table, matcher, file)
        self.matcher, self._dataset, self._options = matcher, matcher.dataset, matcher.options
        self._mappings = list(
            dict.fromkeys(f for row in self.plan.rows for f in row.mappings.values())
        )
        self._clock = Clock(timezone)
        numbers = [mapping for mapping in self._mappings if mapping.column.kind in NUMERIC]
        dates = [mapping for mapping in self._mappings if mapping.column.kind in TEMPORAL]
        marks = {mapping: self._options.decimal_of(mapping.column.name) for mapping in numbers}
        orders = dict.fromkeys(dates, self._options.date_order)
        self.decimal = Convention(DECIMAL, marks, self._survey, table.row_word)
        self.order = Convention(DATE_ORDER, orders, self._survey, table.row_word)
        self._notices = [*table.notices, *self.plan.notices, *_conversions(numbers)]
        self._told: set[str] = set()
        self._skipped: Counter[str] = Counter()
        self._strange_words: set[tuple[str, str]] = set()

    def chunks(self) -> Iterator[Chunk]:
        """Only where every row was skipped is there a chunk with no rows, to say so."""
        if causes := [*self.plan.causes, *self._unreadable_settings()]:
            first = next(filter(len, self._blocks()), None)
            if first is None and self.table.pivoted_by and not self._options.pivot:
                return  # With no lines, there is no telling which of its columns holds the tags.
            raise refusal(*causes, *(self._settle(self._readers(first), first) if first else ()))
        # One chunk is held back, to carry the notices of a last block that has only a footer.
        held = None
        for block in self._blocks():
            if chunk := self._chunk(block):
                if held:
                    yield held
                held = replace(chunk, notices=self._untold_notices())
        self._notices += [f"Skipped {what}: {n:,}." for what, n in self._skipped.items() if n]
        if held:
            yield replace(held, notices=held.notices + self._untold_notices())
        elif self._skipped.total():
            nothing = pd.DataFrame({SOURCE_ROW: np.zeros(0, np.int64)})
            yield Chunk(nothing, pd.Series(dtype="str"), pa.table(nothing), self._untold_notices())

    def _blocks(self) -> Iterator[Block]:
        """The table's blocks, cut so that a wide one still makes a chunk of the usual size."""
        size = max(1, limits.CHUNK_ROWS // len(self.plan.rows))
        for block in self.table.blocks():
            self._check_cell_sizes(block)
            if len(block) <= size:
                yield block
                continue
            for start in range(0, len(block), size):
                part = block.take(np.arange(start, min(start + size, len(block))))
                yield replace(part, skipped=Counter()) if start else part

    def _untold_notices(self) -> tuple[str, ...]:
        notices = dict.fromkeys((*self._notices, *self.decimal.notices, *self.order.notices))
        fresh = tuple(notice for notice in notices if notice not in self._told)
        self._told.update(fresh)
        self._notices.clear()
        return fresh

    def _chunk(self, block: Block) -> Chunk | None:
        self._notices += block.notices
        self._skipped.update(block.skipped)
        if not len(block):
            return None
        self._notices += [
            f"Ignored {self.table.names[at]}, which has no header."
            for at in self.plan.unnamed
            if block.columns[at].text.null_count < len(block)
        ]
        read = self._read(block)
        self._check_one_table(block, read)
        frames = [self._frame(plan, read, block) for plan in self.plan.rows]
        frame = frames[0] if len(frames) == 1 else pd.concat(frames).sort_index(kind="stable")
        frame = frame.reset_index(drop=True)
        if frame.empty:
            return None
        frame[rows.PROBLEM] = frame[rows.PROBLEM].astype(object)
        self._notices += rows.make_instants(self._dataset, frame, self._clock)
        self._notices += ratings.check(self.plan.rows[0], read, block, self.table.row_word)
        self._notices += derived.derive(frame, "compartment" not in self._options.set)
        dropped = derived.no_records(
            self._dataset, frame, frame[rows.PROBLEM].isna(), self._skipped
        )
        if dropped.all():
            return None
        if dropped.any():
            frame = frame[~dropped].reset_index(drop=True)
        kept = (c for c in self._dataset.columns if not derived.is_helper(self._dataset, c.name))
        dtypes = {column.name: column.kind.dtype for column in kept if column.name in frame}
        received = [pa.array(block.source_rows), *(cells.raw for cells in block.columns)]
        problems, bad_cells = rows.problems_of(frame)
        return Chunk(
            frame[[SOURCE_ROW, *dtypes]].astype(dtypes),
            problems,
            pa.table(received, names=[SOURCE_ROW, *self.table.names_with_units]),
            fraction_read=block.fraction_read,
            is_pivoted=self.table.is_pivoted,
            bad_cells=bad_cells,
        )

    def _reader(self, mapping: ColumnMapping, cells: Cells) -> ColumnReader:
        is_stated = bool(self._options.date_order or mapping.presumed)
        return ColumnReader(self._dataset, mapping, cells, is_stated)

    def _readers(self, block: Block) -> dict[ColumnMapping, ColumnReader]:
        return {mapping: self._reader(mapping, mapping.cells(block)) for mapping in self._mappings}

    def _survey(self, mappings: list[ColumnMapping]) -> Iterator[dict[ColumnMapping, Tally]]:
        for block in filter(len, self._blocks()):
            yield {
                mapping: _tally(self._reader(mapping, mapping.cells(block)), block)
                for mapping in mappings
            }

    def _settle(self, readers: dict[ColumnMapping, ColumnReader], block: Block) -> list[Cause]:
        """Works out the decimal marks and date orders, and returns why any cannot be."""
        return [
            cause
            for convention in (self.decimal, self.order)
            for cause in convention.consider(
                {f: _tally(readers[f], block) for f in convention.open}
            )
        ]

    def _read(self, block: Block) -> dict[ColumnMapping, Values]:
        readers = self._readers(block)
        if causes := self._settle(readers, block):
            raise refusal(*causes)
        read = {}
        for mapping, reader in readers.items():
            read[mapping] = reader.read(self.decimal.answer(mapping), self.order.answer(mapping))
            self._note_strange_words(mapping.column.name, read[mapping])
            self._notices += filter(None, [read[mapping].notice])
        return read

    def _frame(
        self, plan: RowPlan, read: dict[ColumnMapping, Values], block: Block
    ) -> pd.DataFrame:
        own = {name: read[mapping] for name, mapping in plan.mappings.items()}
        frame = rows.assemble(self._dataset, plan, own, block)
        is_first = plan is self.plan.rows[0]
        if is_first and block.faults:
            positions = np.flatnonzero(block.faulty).tolist()
            rows.add_problems(frame, {at: block.faults[block.source_rows[at]] for at in positions})
        if not plan.readings:
            return frame if is_first else frame[~block.faulty]
        is_row = block.faulty & is_first
        for mapping in plan.readings:
            is_row |= pd.notna(read[mapping].values)
            is_row[list(read[mapping].problems)] = True
        return frame[is_row]

    def _note_strange_words(self, name: str, read: Values) -> None:
        fresh = [word for word in read.strange_words if (name, word) not in self._strange_words]
        if fresh and len(self._strange_words) < _MOST_STRANGE_WORDS:
            self._strange_words.update((name, word) for word in fresh)
            self._notices.append(
                f"Read these words of {name} as {read.fallback or 'blank'}: {listed(fresh, 30)}. "
                f'`values` (--values "{name}:their word=ours") gives one a meaning.'
            )

    def _check_one_table(self, block: Block, read: dict[ColumnMapping, Values]) -> None:
        """Refuses a second header or units row: the values below it would be misread."""
        suspects: set[int] = set()
        for mapping in self._mappings:
            if unread := list(read[mapping].problems):
                text = mapping.cells(block).text.take(unread)
                labels = [
                    cell
                    for cell in text.unique().drop_null().to_pylist()[:_MOST_STRANGE_WORDS]
                    if self.matcher.meanings(cell) or units.is_unit(cell.strip("()[] "))
                ]
                suspects.update(np.array(unread)[mask(pc.is_in(text, pa.array(labels, text.type)))])
        for at in sorted(suspects):
            row = [cells.text[at].as_py() or "" for cells in block.columns]
            if layout.starts_another_table(row, self.table, self.matcher):
                raise GridhealthError(
                    f"{self.table.row_word} {block.source_rows[at]}: another table starts here, "
                    f"with other headers or units ({listed(filter(None, row))}). Give each table "
                    "a file or sheet of its own."
                )

    def _check_cell_sizes(self, block: Block) -> None:
        for name, cells in zip(self.table.names, block.columns, strict=True):
            lengths = pc.binary_length(cells.raw)
            if (pc.max(lengths).as_py() or 0) > limits.CELL_BYTES:
                row = block.source_rows[pc.index(lengths, pc.max(lengths)).as_py()]
                raise limits.oversized_cell(f"{self.table.row_word} {row}, column {quoted(name)}")

    def _unreadable_settings(self) -> Iterator[Cause]:
        """A constant or a replacement that cannot be read would fail row after row."""
        for mapping in self._mappings:
            texts = dict.fromkeys(mapping.replacements.values(), "`values` (--values)")
            if mapping.is_constant:
                (constant,) = mapping.cells(Block(np.zeros(1, np.int64), [])).raw.to_pylist()
                texts[constant] = "`set` (--set)"
            for text, setting in texts.items():
                cells = Cells(pa.array([text], pa.string()), np.ones(1, bool))
                reader = self._reader(replace(mapping, replacements={}), cells)
                orders = [self._options.date_order] if self._options.date_order else ["dmy", "mdy"]
                reads = [reader.read(".", order) for order in orders]
                if all(read.problems or read.strange_words for read in reads):
                    cause = reads[0].problems.get(0) or (
                        f"{mapping.column.name}: {quoted(text)} is none of "
                        f"{', '.join(mapping.column.choices)}"
                    )
                    yield Cause(f"{setting} gives {cause.partition('; `')[0]}.")


def _tally(reader: ColumnReader, block: Block) -> Tally:
    return Tally.of(reader.readings, reader.cells.text, block.source_rows)


def _conversions(mappings: Iterable[ColumnMapping]) -> Iterator[str]:
    for mapping in mappings:
        ours = units.unit_of(mapping.column)
        is_converted = mapping.unit and units.conversion(mapping.unit, ours) != units.SAME
        if is_converted and mapping.column.name not in PER_TEST:
            yield f"Converted {quoted(mapping.label)} from {mapping.unit} to {ours}."
