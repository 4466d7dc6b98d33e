"""Finds the table on a page made for people: below titles and above totals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from pipeline.datasets import Kind
from pipeline.datasets.wording import fold
from pipeline.sources import limits
from pipeline.sources.cells import units
from pipeline.sources.cells.dates import is_date
from pipeline.sources.cells.numbers import Numeral, is_number, read_number
from pipeline.sources.chunk import QUARANTINE_MARK
from pipeline.sources.mapping import electrical_headers
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.table import Block, Table, mask, quoted

DATE_FORMAT = re.compile(r"(dd?|mm?|yyyy|aaaa)[-/.](dd?|mm?m?)[-/.](dd?|yy|aa).*", re.IGNORECASE)
_TOTAL = (
    r"(grand |sub-? ?)?tota(l|ls|is|les)( (geral|general|de .*|of .*|rows|records))?|sum|soma|suma"
    r"|average|mean|m[eéÉ]dia|promedio|m[aáÁ]x(imum|imo)?|m[iíÍ]n(imum|imo)?|count|contagem"
)
_NOTE = (
    r"(source|fonte|fuente|notes?|notas?|obs\S*|legenda?|leyenda)\.? ?:|[#*] |```"
    r"|(generated|exported|printed|gerado|emitido|exportado|generado|page|p[aáÁ]gina) "
    r"|end of |fim d[oe] |fin del? |\(?\d+ (rows?|records?|linhas|registros|filas)\b"
)
_RULE = r"[-=_+| :]{3,}"
_NO_RECORD = rf"(?i)^(({_TOTAL})\.?( ?:.*| \(.*)?$|{_NOTE}|{_RULE}$)"


@dataclass(frozen=True)
class Heading:
    headers: list[str]
    units: dict[int, str]
    rows: int
    """How many rows come before the data."""
    rank: tuple[int, int]
    """How much this looks like the dataset's header: the names known, then the names in all."""
    above: Sequence[Sequence[str]] = ()


def find_heading(top: Sequence[Sequence[str]], matcher: Matcher) -> Heading:
    """The first of the top rows that names the most columns."""
    rows = [[cell.strip() for cell in row] for row in top[: limits.LINES_ABOVE_HEADER + 2]]
    is_export = bool(rows) and QUARANTINE_MARK in rows[0]
    if (named := matcher.options.headers) and not is_export:
        fitting = sum(len(row) == len(named) for row in rows)
        return Heading([name.strip() for name in named], {}, 0, (fitting, 0))
    best = Heading([], {}, 1, (-1, 0))
    previous: list[str] = []
    for number, row in enumerate(rows[: limits.LINES_ABOVE_HEADER + 1]):
        if _known(row, matcher) and sum(map(bool, previous)) > 1:
            # Of several header rows, an upper names the columns that the lower leaves blank.
            above = previous + [""] * len(row)
            row = [cell or upper for cell, upper in zip(row, above, strict=False)]
        previous = rows[number] if any(map(is_number, rows[number])) else row
        rank = _known(row, matcher), sum(map(bool, row))
        is_only_a_title = best.rank[1] <= 1 or best.rank[0] == 0
        is_lower_header = (
            number == best.rows and rank >= best.rank and _names(rows[number], matcher)
        )
        if rank[0] > best.rank[0] or (is_only_a_title and rank > best.rank) or is_lower_header:
            best = Heading(row, {}, number + 1, rank, rows[:number])
    below = rows[best.rows] if best.rows < len(rows) else []
    if stated := _units_row(best.headers, below, matcher):
        return replace(best, units=stated, rows=best.rows + 1)
    return best


def _known(row: Sequence[str], matcher: Matcher) -> int:
    cells = [cell for cell in row[: limits.COLUMNS] if cell]
    known = {cell for cell in cells if matcher.meanings(cell)}
    if not matcher.is_of_tests:
        return len(known)
    parts = [cell for cell in cells if cell not in known and electrical_headers.is_part(cell)]
    is_data = any(is_date(c) or (is_number(c) and c not in parts) for c in cells)
    return len(known) + len(parts) * (not is_data)


def _names(row: Sequence[str], matcher: Matcher) -> bool:
    """Tell whether a row names columns, and holds neither values nor their units."""
    is_data = any(is_number(cell) or is_date(cell) or units.is_unit(cell) for cell in row)
    return not is_data and _known(row, matcher) > 0


def _units_row(headers: Sequence[str], row: Sequence[str], matcher: Matcher) -> dict[int, str]:
    """The row's units by position; nothing if it may be data."""
    stated, is_sure = {}, False
    for position, (header, written) in enumerate(zip(headers, row, strict=False)):
        columns = [matcher.dataset.by_name.get(name) for name in matcher.meanings(header)]
        if not columns and matcher.is_of_tests and electrical_headers.parse(header).is_understood:
            columns = [matcher.dataset.by_name["value"]]
        if not columns or columns[0] is None:
            continue
        cell = "" if written == header else written.strip("()[] ")
        if columns[0].kind not in (Kind.NUMBER, Kind.INTEGER):
            is_zone = cell.upper().startswith(("UTC", "GMT"))
            if cell.strip("-") and not is_zone and not DATE_FORMAT.fullmatch(cell):
                return {}
            is_sure |= columns[0].required
        elif cell and units.is_unit(cell):
            is_sure = True
        elif cell.strip("-") and (read_number(cell) != Numeral() or cell[0].isdigit()):
            return {}
        if cell:
            stated[position] = cell if cell.strip("-") else "-"
    return stated if is_sure else {}


def starts_another_table(row: Sequence[str], table: Table, matcher: Matcher) -> bool:
    """Whether a row among the data gives the columns other names or other units."""
    renamed = [
        cell
        for cell, header in zip(row, table.headers, strict=True)
        if cell and matcher.meanings(cell) and fold(cell) != fold(header)
    ]
    if renamed and _known(row, matcher) > 1:
        return True
    return any(
        units.is_unit(unit) and unit != table.units.get(at) and f"({unit})" not in table.headers[at]
        for at, unit in _units_row(table.headers, row, matcher).items()
    )


def only_records(block: Block, headers: Sequence[str], row_word: str) -> Block:
    """The block without empty rows, totals, notes and repeats of the header."""
    texts = [cells.text for cells in block.columns]
    first = pc.coalesce(*texts) if texts[0].null_count else texts[0]
    dropped = mask(first.is_null())
    labels = first.unique()
    first_header = next(filter(None, headers), "")
    is_suspect = pc.or_(
        pc.match_substring_regex(labels, _NO_RECORD), pc.equal(labels, first_header)
    )
    skipped, notes = [], {}
    if len(suspects := labels.filter(is_suspect)):
        for position in np.flatnonzero(mask(pc.is_in(first, suspects))):
            row = [text[position].as_py() or "" for text in texts]
            if _is_no_record(row, headers, block.source_rows[position] in block.faults):
                dropped[position] = True
                skipped.append(f"{block.source_rows[position]} ({quoted(first[position])})")
                if re.match(_NOTE, first[position].as_py(), re.IGNORECASE):
                    notes[int(block.source_rows[position])] = " ".join(filter(None, row))
    if skipped:
        more = f" and {len(skipped) - 5:,} more" if len(skipped) > 5 else ""
        notice = f"Skipped a total, note or header: {row_word} {', '.join(skipped[:5])}{more}."
        block = replace(block, notices=(*block.notices, notice), notes=notes)
    return block.take(np.flatnonzero(~dropped)) if dropped.any() else block


def _is_no_record(row: list[str], headers: Sequence[str], is_ragged: bool) -> bool:
    """A total has nothing but numbers beside it, so a substation called Soma is still a record."""
    label, *rest = filter(None, row)
    if list(map(fold, row)) == list(map(fold, headers)):
        return True
    if re.match(_NOTE, label, re.IGNORECASE):
        return is_ragged or not rest
    if re.fullmatch(_RULE, label):
        return all(re.fullmatch("[-=_+| :]+", cell) for cell in rest)
    is_total = re.match(_NO_RECORD, label) is not None
    return is_total and all(read_number(cell) != Numeral() for cell in rest)
