"""Columns that qualify a value beside them: a quality flag, or a laboratory's "<"."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.datasets.wording import tokens, words
from pipeline.sources.cells.words import is_missing, is_no_reading
from pipeline.sources.mapping import derived
from pipeline.sources.mapping.header_notes import BRACKETS
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.options import Constant
from pipeline.sources.refusal import Cause, Remedy, refusal
from pipeline.sources.reshape.filters import is_among
from pipeline.sources.table import NO_TEXT, Block, Cells, Table, distinct, listed, quoted

# The words that make a header a flag's. Only under the first is a flag that we do not know refused.
_QUALITY = words("quality, qual, qualidade, calidad, validity, good, valid, questionable")
_STATUS = words("status, flag, flags, estado")
_QUALIFIER = words("qualifier, qualificador, sign, operator, prefix, sinal, signo")
_KINDS = (*_QUALITY, *_QUALIFIER, *_STATUS)
_FILLERS = words(
    "data, code, is, value, result, reading, opc, tag, point, signal, measurement, name, text, "
    "description, dado, dato, valor, medida, leitura, lectura, codigo"
)

_GOOD = words(
    "good, ok, valid, normal, substituted, manual, estimated, calculated, bom, boa, valido, bueno, "
    "buena"
)
_BAD = words(
    "bad, invalid, uncertain, questionable, suspect, doubtful, stale, frozen, failed, error, ruim, "
    "invalido, duvidoso, suspeito, falha, malo, mala, dudoso"
)
_YES, _NO = words("true, 1, yes, y"), words("false, 0, no, n")
_OPC_GOOD = range(192, 220)
_BOUNDS = {"<": "<", "<=": "<", "≤": "<", "U": "<", "ND": "<", ">": ">", ">=": ">", "≥": ">"}


@dataclass
class _Flag:
    header: str
    kind: str
    """The word of its header that makes it a flag."""
    position: int
    targets: Sequence[int]
    has_opc_codes: bool = False

    def is_bad(self, cell: str) -> bool | None:
        """None where the word does not say."""
        first, *_ = *tokens(cell), ""
        if is_missing(cell) or first in _GOOD:
            return False
        if first in _BAD or is_no_reading(cell):
            return True
        if self.kind in ("good", "valid", "questionable") and first in (*_YES, *_NO):
            return (first in _YES) == (self.kind == "questionable")
        # 0 is good in some systems and bad in others. Beside OPC's 192 it is bad.
        if cell.isdecimal() and self.has_opc_codes:
            return int(cell) not in _OPC_GOOD
        return None


def applied(
    table: Table, matcher: Matcher, values: Collection[int] = (), is_historian: bool = False
) -> Table:
    """The table with no value that is flagged bad, and with a qualifier written into its value.

    `values` are the columns that a flag with no subject speaks of; by default, every result.
    """
    results = set(derived.results(matcher.dataset))
    values = values or [at for at, h in enumerate(table.headers) if matcher.meanings(h) & results]
    good = matcher.options.good_quality
    # In a laboratory's table, "Quality: bad" is said of the oil, and that row matters most.
    is_telemetry = bool(good) or is_historian or matcher.dataset.name in derived.TELEMETRY
    flags = [f for f in _flags(table, matcher, values) if is_telemetry or f.kind not in _QUALITY]
    if not flags:
        return table

    def qualified(block: Block) -> Block:
        columns, skipped, notices = list(block.columns), Counter(block.skipped), block.notices
        for flag in flags:
            found, places = distinct(block.columns[flag.position].text)
            is_bad = np.zeros(len(block), bool)
            if is_telemetry and flag.kind not in _QUALIFIER:
                verdicts, notice = _judge(flag, found, good, block)
                is_bad, notices = verdicts[places], notices + notice
            signs = [_BOUNDS.get(cell, "") for cell in found]
            for at in flag.targets:
                text = columns[at].text
                if any(signs):
                    signed = pc.binary_join_element_wise(pa.array(signs).take(places), text, "")
                    text = pc.if_else(pc.match_substring_regex(text, r"^[\d.,]"), signed, text)
                kept = pc.if_else(is_bad & ~block.faulty, NO_TEXT, text)
                skipped[f"values that {quoted(flag.header)} flags as bad"] += (
                    kept.null_count - text.null_count
                )
                columns[at] = Cells(kept, columns[at].typed)
        return replace(block, columns=columns, skipped=skipped, notices=notices)

    # A laboratory's "Status" is looked at only for a "<", so it is still reported as ignored.
    obeyed = {flag.position for flag in flags if is_telemetry or flag.kind in _QUALIFIER}
    return table.with_each_block(qualified, used=obeyed)


def _flags(table: Table, matcher: Matcher, values: Collection[int]) -> list[_Flag]:
    flags = []
    for at, header in enumerate(table.headers):
        said = tokens(BRACKETS.sub(" ", header))
        kind = next((word for word in _KINDS if word in said), None)
        subject = _subject(header)
        if kind is None or at in table.used or matcher.meanings(header):
            continue
        if subject:
            meant = matcher.meanings(" ".join(subject))
            targets = [to for to in values if _subject(table.headers[to]) == subject] or [
                to for to in values if meant & matcher.meanings(table.headers[to])
            ]
        elif table.headers.count(header) > 1:  # MVA, Quality, Oil temp, Quality
            targets = [at - 1] if at - 1 in values else []
        else:
            targets = list(values)
        if targets:
            flags.append(_Flag(table.names[at], kind, at, targets))
    return flags


def _subject(header: str) -> list[str]:
    return [word for word in tokens(BRACKETS.sub(" ", header)) if word not in (*_KINDS, *_FILLERS)]


def _judge(
    flag: _Flag, found: list[str], good: Sequence[Constant], block: Block
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Whether each distinct flag is bad, and a notice of those that we do not know."""
    if good:
        return np.array([bool(cell) and not is_among(cell, good) for cell in found]), ()
    flag.has_opc_codes |= any(cell.isdecimal() and int(cell) in _OPC_GOOD for cell in found)
    verdicts = {cell: flag.is_bad(cell) for cell in found}
    sound = block.columns[flag.position].text.filter(~block.faulty).unique().drop_null()
    unknown = [cell for cell in sound.to_pylist() if verdicts[cell] is None]
    hint = "List the flags that mean a good reading in `good_quality` (--good-quality FLAG)."
    if unknown and flag.kind in _QUALITY:
        text = f"column {quoted(flag.header)}: {listed(unknown)} may be good or bad. {hint}"
        ask = Remedy(
            "the good flags, with commas", lambda typed: {"good_quality": typed.split(",")}
        )
        raise refusal(Cause(text, [ask]))
    notice = f"Kept the values whose {quoted(flag.header)} is {listed(unknown)}. {hint}"
    return np.array([bool(verdicts[cell]) for cell in found]), (notice,) * bool(unknown)
