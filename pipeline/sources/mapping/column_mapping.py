"""Where one of our columns gets its cells from."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.datasets import Column
from pipeline.datasets.wording import fold
from pipeline.sources.table import NO_TEXT, Block, Cells, distinct

ROW_NUMBER = -1
ANY_OTHER = "*"
# What each part follows in a time of day, and the mark between them.
_CLOCK_PARTS = {
    "minute": (r"^(\d+)(?::00)+$", ":"),
    "second": (r"^(\d+:\d+):00$", ":"),
    "half": (r"^(.+)$", " "),
}


@dataclass(frozen=True, eq=False)
class ColumnMapping:
    column: Column
    label: str
    """The source's header, or the constant, for messages."""
    parts: tuple[int | str, ...]
    """Joined to make each cell: the position of a source's column, ROW_NUMBER, or fixed text."""
    clock: Mapping[str, int] = field(default_factory=dict)
    """The columns that hold the time of day apart from the date: time, minute, second and half."""
    unit: str | None = None
    offset: timedelta | None = None
    """Of times that state none, where the header does."""
    presumed: str | None = None
    """The decimal mark or date order that holds unless some cell of the source disproves it."""
    replacements: Mapping[str, str] = field(default_factory=dict)
    """Their word, folded -> the text to read in its place."""

    @property
    def is_constant(self) -> bool:
        return all(isinstance(part, str) for part in self.parts)

    def cells(self, block: Block) -> Cells:
        cells = self._joined(block)
        if self.replacements.keys() - {ANY_OTHER}:
            found, places = distinct(cells.text)
            new = list(map(self._replacement, found))
            is_new = np.array([text is not None for text in new])[places]
            text = pc.if_else(is_new, pa.array(new, pa.string()).take(places), cells.text)
            cells = Cells(text, cells.typed | is_new)
        if block.faults:
            cells = Cells(pc.if_else(block.faulty, NO_TEXT, cells.text), cells.typed)
        return cells

    def _replacement(self, cell: str) -> str | None:
        if cell == ANY_OTHER:
            return None
        # A mark such as -9999 is often written -9999.0.
        whole = re.sub(r"(?<=\d)[.,]00?$", "", cell)
        return self.replacements.get(fold(cell), self.replacements.get(whole))

    def _joined(self, block: Block) -> Cells:
        if self.is_constant:
            text = pa.repeat("".join(map(str, self.parts)), len(block))
            return Cells(text, np.ones(len(block), bool))
        parts = [self._part(part, block) for part in self.parts]
        if self.clock:
            day, time = parts[0], block.columns[self.clock["time"]].text
            # Databases and spreadsheets pad a date with midnight, and a time with their day zero.
            bare_day = pc.replace_substring_regex(day, r"[ T]00:00(:00)?$", "")
            time = pc.replace_substring_regex(time, r"^(1899-12-3[01]|1900-01-01)[ T]", "")
            # "Hour ending" counts 1 to 24, and may mark the repeated hour: 2* or 02X.
            time = pc.replace_substring_regex(time, r"^(?i:HE ?)?(\d\d?)(?::00)?[*xX]?$", r"\1:00")
            time = self._with_smaller_parts(time, block)
            return Cells.of_text(pc.coalesce(pc.binary_join_element_wise(bare_day, time, " "), day))
        if len(parts) == 1 and isinstance(position := self.parts[0], int) and position >= 0:
            return block.columns[position]
        if self.column.name == "note" and all(isinstance(part, int) for part in self.parts):
            remarks = pc.binary_join_element_wise(*parts, "; ", null_handling="replace")
            return Cells.of_text(pc.utf8_trim(remarks, "; "))
        return Cells.of_text(pc.binary_join_element_wise(*parts, ""))

    def _with_smaller_parts(self, time: pa.Array, block: Block) -> pa.Array:
        for part, (start, mark) in _CLOCK_PARTS.items():
            if part in self.clock:
                more = pc.utf8_lpad(block.columns[self.clock[part]].text, 2, "0")
                kept = pc.replace_substring_regex(time, start, r"\1")
                time = pc.coalesce(pc.binary_join_element_wise(kept, more, mark), time)
        return time

    @staticmethod
    def _part(part: int | str, block: Block) -> pa.Array | str:
        if isinstance(part, str):
            return part
        if part == ROW_NUMBER:
            return pa.array(block.source_rows).cast(pa.string())
        return block.columns[part].text
