"""A table of text, from a file or a query, read into the chunks of a dataset."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import GridhealthError
from pipeline.sources import layout, limits, rows
from pipeline.sources.cells import units
from pipeline.sources.chunk import SOURCE_ROW, Chunk
from pipeline.sources.clock import Clock
from pipeline.sources.columns import ColumnReader, Values
from pipeline.sources.conventions import DATE_ORDER, DECIMAL, Convention, Tally
from pipeline.sources.feed import Feed
from pipeline.sources.headers import PER_TEST, Matcher
from pipeline.sources.options import ReadOptions
from pipeline.sources.plan import NUMERIC, TEMPORAL, Plan, RowPlan
from pipeline.sources.table import Block, Cells, Table, listed, mask, quoted

_MOST_STRANGE_WORDS = 1_000


def read_table(
    table: Table, matcher: Matcher, options: ReadOptions, timezone: str, file: str = ""
) -> Iterator[Chunk]:
    """The table's rows as typed chunks. `file` is what {file} stands for in a constant."""
    if not table.headers:
        return
    limits.check_columns(len(table.headers))
    reader = _Reader(table, matcher, options, timezone, file)
    # One chunk is held back, to carry the notices of a last block that has only a footer.
    held = None
    for block in reader.blocks():
        if chunk := reader.chunk(block):
            if held:
                yield held
            held = replace(chunk, notices=reader.untold_notices())
    if held:
        yield replace(held, notices=held.notices + reader.untold_notices())


class _Reader:
    def __init__(
        self, table: Table, matcher: Matcher, options: ReadOptions, timezone: str, file: str
    ) -> None:
        self._table, self._dataset, self._options = table, matcher.dataset, options
        self._matcher = matcher
        self._plan = Plan(table, matcher, options, file)
        self._feeds = list(dict.fromkeys(f for row in self._plan.rows for f in row.feeds.values()))
        self._clock = Clock(options.timezone or timezone)
        self._numbers = [feed for feed in self._feeds if feed.column.kind in NUMERIC]
        self._dates = [feed for feed in self._feeds if feed.column.kind in TEMPORAL]
        self._decimal = Convention(
            DECIMAL, options.decimal, lambda: self._survey(self._numbers), table.row_word
        )
        self._order = Convention(
            DATE_ORDER, options.date_order, lambda: self._survey(self._dates), table.row_word
        )
        self._notices = [*table.notices, *self._plan.notices, *_conversions(self._numbers)]
        self._told: set[str] = set()
        self._strange_words: set[tuple[str, str]] = set()
        self._check_settings()

    def blocks(self) -> Iterator[Block]:
        """The table's blocks, cut so that a wide one still makes a chunk of the usual size."""
        size = max(1, limits.CHUNK_ROWS // len(self._plan.rows))
        for block in self._table.blocks():
            self._check_cell_sizes(block)
            if len(block) <= size:
                yield block
                continue
            for start in range(0, len(block), size):
                yield block.take(np.arange(start, min(start + size, len(block))))

    def untold_notices(self) -> tuple[str, ...]:
        notices = dict.fromkeys((*self._notices, *self._decimal.notices, *self._order.notices))
        fresh = tuple(notice for notice in notices if notice not in self._told)
        self._told.update(fresh)
        self._notices.clear()
        return fresh

    def chunk(self, block: Block) -> Chunk | None:
        self._notices += block.notices
        if not len(block):
            return None
        self._notices += [
            f"Ignored {self._table.names[at]}, which has no header."
            for at in self._plan.unnamed
            if block.columns[at].text.null_count < len(block)
        ]
        read = self._read(block)
        self._check_one_table(block, read)
        frames = [self._frame(plan, read, block) for plan in self._plan.rows]
        frame = frames[0] if len(frames) == 1 else pd.concat(frames).sort_index(kind="stable")
        frame = frame.reset_index(drop=True)
        if frame.empty:
            return None
        frame[rows.PROBLEM] = frame[rows.PROBLEM].astype(object)
        self._notices += rows.make_instants(self._dataset, frame, self._clock)
        dtypes = {c.name: c.kind.dtype for c in self._dataset.columns if c.name in frame}
        received = [pa.array(block.source_rows), *(cells.raw for cells in block.columns)]
        problems, bad_cells = rows.problems_of(frame)
        return Chunk(
            frame[[SOURCE_ROW, *dtypes]].astype(dtypes),
            problems,
            pa.table(received, names=[SOURCE_ROW, *self._table.names_with_units]),
            fraction_read=block.fraction_read,
            watermark=block.watermark,
            bad_cells=bad_cells,
        )

    def _reader(self, feed: Feed, cells: Cells) -> ColumnReader:
        is_stated = bool(self._options.date_order or feed.presumed)
        return ColumnReader(self._dataset, feed, cells, is_stated)

    def _survey(self, feeds: list[Feed]) -> Iterator[dict[Feed, Tally]]:
        for block in filter(len, self.blocks()):
            yield {feed: _tally(self._reader(feed, feed.cells(block)), block) for feed in feeds}

    def _read(self, block: Block) -> dict[Feed, Values]:
        readers = {feed: self._reader(feed, feed.cells(block)) for feed in self._feeds}
        self._decimal.consider({feed: _tally(readers[feed], block) for feed in self._numbers})
        self._order.consider({feed: _tally(readers[feed], block) for feed in self._dates})
        read = {}
        for feed, reader in readers.items():
            read[feed] = reader.read(self._decimal.answer(feed), self._order.answer(feed))
            self._note_strange_words(feed.column.name, read[feed])
            self._notices += filter(None, [read[feed].notice])
        return read

    def _frame(self, plan: RowPlan, read: dict[Feed, Values], block: Block) -> pd.DataFrame:
        own = {name: read[feed] for name, feed in plan.feeds.items()}
        frame = rows.assemble(self._dataset, plan, own, block)
        is_first = plan is self._plan.rows[0]
        if is_first and block.faults:
            positions = np.flatnonzero(block.faulty).tolist()
            rows.add_problems(frame, {at: block.faults[block.source_rows[at]] for at in positions})
        if not plan.readings:
            return frame if is_first else frame[~block.faulty]
        is_row = block.faulty & is_first
        for feed in plan.readings:
            is_row |= pd.notna(read[feed].values)
            is_row[list(read[feed].problems)] = True
        return frame[is_row]

    def _note_strange_words(self, name: str, read: Values) -> None:
        fresh = [word for word in read.strange_words if (name, word) not in self._strange_words]
        if fresh and len(self._strange_words) < _MOST_STRANGE_WORDS:
            self._strange_words.update((name, word) for word in fresh)
            self._notices.append(
                f"Read these words of {name} as {read.fallback or 'blank'}: {listed(fresh, 30)}. "
                f'`values` (--values "{name}:their word=ours") gives one a meaning.'
            )

    def _check_one_table(self, block: Block, read: dict[Feed, Values]) -> None:
        """Refuses a second header or units row: the values below it would be misread."""
        suspects: set[int] = set()
        for feed in self._feeds:
            if unread := list(read[feed].problems):
                text = feed.cells(block).text.take(unread)
                labels = [
                    cell
                    for cell in text.unique().drop_null().to_pylist()[:_MOST_STRANGE_WORDS]
                    if self._matcher.meanings(cell) or units.is_unit(cell.strip("()[] "))
                ]
                suspects.update(np.array(unread)[mask(pc.is_in(text, pa.array(labels, text.type)))])
        for at in sorted(suspects):
            row = [cells.text[at].as_py() or "" for cells in block.columns]
            if layout.starts_another_table(row, self._table, self._matcher):
                raise GridhealthError(
                    f"{self._table.row_word} {block.source_rows[at]}: another table starts here, "
                    f"with other headers or units ({listed(filter(None, row))}). Give each table "
                    "a file or sheet of its own."
                )

    def _check_cell_sizes(self, block: Block) -> None:
        for name, cells in zip(self._table.names, block.columns, strict=True):
            lengths = pc.binary_length(cells.raw)
            if (pc.max(lengths).as_py() or 0) > limits.CELL_BYTES:
                row = block.source_rows[pc.index(lengths, pc.max(lengths)).as_py()]
                raise limits.oversized_cell(f"{self._table.row_word} {row}, column {quoted(name)}")

    def _check_settings(self) -> None:
        """A constant or a replacement that cannot be read would fail row after row."""
        for feed in self._feeds:
            texts = dict.fromkeys(feed.replacements.values(), "`values` (--values)")
            if feed.is_constant:
                (constant,) = feed.cells(Block(np.zeros(1, np.int64), [])).raw.to_pylist()
                texts[constant] = "`set` (--set)"
            for text, setting in texts.items():
                cells = Cells(pa.array([text], pa.string()), np.ones(1, bool))
                reader = self._reader(replace(feed, replacements={}), cells)
                orders = [self._options.date_order] if self._options.date_order else ["dmy", "mdy"]
                reads = [reader.read(".", order) for order in orders]
                if all(read.problems or read.strange_words for read in reads):
                    cause = reads[0].problems.get(0) or (
                        f"{feed.column.name}: {quoted(text)} is none of "
                        f"{', '.join(feed.column.choices)}"
                    )
                    raise GridhealthError(f"{setting} gives {cause.partition('; `')[0]}.")


def _tally(reader: ColumnReader, block: Block) -> Tally:
    return Tally.of(reader.readings, reader.cells.text, block.source_rows)


def _conversions(feeds: Iterable[Feed]) -> Iterator[str]:
    for feed in feeds:
        ours = units.unit_of(feed.column)
        is_converted = feed.unit and units.conversion(feed.unit, ours) != units.SAME
        if is_converted and feed.column.name not in PER_TEST:
            yield f"Converted {quoted(feed.label)} from {feed.unit} to {ours}."
