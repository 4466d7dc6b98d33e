"""A PDF's text as lines of cells, each with its place on the page."""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from pipeline.errors import GridhealthError
from pipeline.sources import limits

# In heights of the type. A space is about 0.28.
_WIDEST_SPACE, _NO_SPACE = 0.65, 0.1


class _Word(NamedTuple):
    text: str
    left: float
    right: float
    top: float
    bottom: float

    @property
    def height(self) -> float:
        return self.bottom - self.top


@dataclass(frozen=True)
class Cell:
    text: str
    left: float
    right: float

    def overlaps(self, other: "Cell") -> bool:
        return min(self.right, other.right) - max(self.left, other.left) > 0.5


@dataclass(frozen=True)
class Line:
    page: int
    cells: Sequence[Cell]

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells]


def read_lines(path: Path) -> list[Line]:
    if not find_spec("pdfplumber"):
        text = "is a PDF. To read one, install gridhealth's extra [pdf]."
        raise GridhealthError(text) from ImportError()
    script = f"{__package__}.pdf_text"
    command = [sys.executable, "-P", "-m", script, str(path.absolute()), str(limits.PDF_SECONDS)]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode:
        raise GridhealthError(
            f"is a PDF past the limit of {limits.PDF_PAGES} pages, {limits.PDF_SECONDS} seconds or "
            f"{limits.PDF_MEMORY_BYTES // limits.MEGABYTE} MB to read. Split it, or ask for CSV."
        )
    answer = json.loads(done.stdout)
    if "error" in answer:
        raise GridhealthError(
            f"is a PDF that cannot be opened ({answer['error']}). It may be unfinished, or "
            "protected by a password."
        )
    lines = []
    for number, page in enumerate(answer["pages"], 1):
        # The text that OCR lays over a scan has wrong digits that nothing here could tell.
        if page["is_scan"]:
            raise _scan(f"page {number} is")
        for words in _rows([_Word(*word) for word in page["words"]]):
            middle = (words[0].top + words[0].bottom) / 2
            rules = [x for x, top, bottom in page["rules"] if top < middle < bottom]
            lines.append(Line(number, _cells(words, rules)))
    if not lines:
        raise _scan("has no text: it may be")
    return lines


def _scan(start: str) -> GridhealthError:
    return GridhealthError(
        f"{start} a scan, which cannot be read safely. Ask the laboratory for the original PDF or "
        "a table, or type the results into a CSV file."
    )


def _rows(words: list[_Word]) -> Iterator[list[_Word]]:
    """Group the words that stand side by side, with a name that wraps around its figures."""
    row: list[_Word] = []
    bottom = 0.0
    for word in sorted(words, key=lambda word: word.top):
        if row and word.top > bottom - word.height / 4:
            yield row
            row = []
        bottom = max(bottom, word.bottom) if row else word.bottom
        row.append(word)
    if row:
        yield row


def _cells(words: list[_Word], rules: list[float]) -> list[Cell]:
    groups: list[list[_Word]] = []
    for word in sorted(words, key=lambda word: word.left):
        end = max((each.right for each in groups[-1]), default=0) if groups else 0
        is_ruled_off = any(end - 0.5 <= x <= word.left + 0.5 for x in rules)
        if groups and word.left - end < _WIDEST_SPACE * word.height and not is_ruled_off:
            groups[-1].append(word)
        else:
            groups.append([word])
    cells = [Cell(_text(g), g[0].left, max(word.right for word in g)) for g in groups]
    # Between two rules, a cell is as wide as its column, however its text is aligned.
    boxes = [
        replace(
            cell,
            left=max((x for x in rules if x <= cell.left + 0.5), default=cell.left),
            right=min((x for x in rules if x >= cell.right - 0.5), default=cell.right),
        )
        for cell in cells
    ]
    return [
        box if sum(map(box.overlaps, cells)) == 1 else cell
        for cell, box in zip(cells, boxes, strict=True)
    ]


def _text(words: list[_Word]) -> str:
    """Join a cell's words, line by line. Small type belongs to the nearest line."""
    height = max(word.height for word in words)
    lines = {round(word.top) for word in words if word.height > 0.9 * height}

    def line_of(word: _Word) -> int:
        return min(lines, key=lambda top: abs(top + height / 2 - (word.top + word.bottom) / 2))

    ordered = sorted(words, key=lambda word: (line_of(word), word.left))
    text = ordered[0].text
    for before, word in pairwise(ordered):
        is_small = word.height < 0.9 * before.height
        if is_small and word.bottom < before.bottom - 0.2 * height:
            text += "^"  # 12 with a footnote is not 121.
        elif line_of(word) != line_of(before) or abs(word.left - before.right) > _NO_SPACE * height:
            text += " "
        text += word.text
    return text
