"""JSON: an array of records, a record a line, or an object; any may hold further arrays."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.formats import json_nesting as nesting
from pipeline.sources.formats.text import TextFile
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.table import Block, Table, batches, listed, quoted

_Records = Iterator[tuple[int, Any]]
_SPACE = re.compile(r"\s*")
_DECODER = json.JSONDecoder(strict=False)


def open_json(file: TextFile, start: str) -> Callable[[Matcher], Table]:
    """`start` is the first of the file's text."""
    records: Callable[[TextFile], _Records]
    if start.lstrip().startswith("["):
        records, row_word = _array, "record"
    elif re.search(r"^\{.*\}[ \t]*\n\s*\S|\A\s*\{.*\n\{", start, re.MULTILINE):
        records, row_word = _lines, "line"
    else:
        records, row_word = _object, "record"

    # Any record may bring a new key, so they are all gathered first.
    levels: nesting.Levels = {}
    for _, record in records(file):
        nesting.gather_keys(record if isinstance(record, dict) else {"": None}, levels)
    return partial(_table, file, records, row_word, levels)


def _table(
    file: TextFile,
    records: Callable[[TextFile], _Records],
    row_word: str,
    levels: nesting.Levels,
    matcher: Matcher,
) -> Table:
    path = nesting.choose(levels, matcher, records is _object) if levels else ()
    columns = nesting.columns(levels, path, matcher) if levels else {}
    columns = {header: place for header, place in columns.items() if header} or columns

    def rows() -> Iterator[tuple[int, list[Any], str | None]]:
        count = 0
        for number, record in records(file):
            is_object = isinstance(record, dict)
            for family in nesting.descend(record, path) if is_object else [()]:
                count += 1
                if is_object:
                    row = [family[depth].get(name) for depth, name in columns.values()]
                    yield count if path else number, row, None
                else:
                    row = [record, *[None] * (len(columns) - 1)]
                    yield count if path else number, row, "is not a JSON object"

    def blocks() -> Iterator[Block]:
        for batch in batches(rows(), len(columns)):
            block = Block.of_rows((number for number, _, _ in batch), (row for _, row, _ in batch))
            faults = {number: fault for number, _, fault in batch if fault}
            yield replace(block, faults=faults, fraction_read=file.fraction_read)

    notices = file.notices
    inherited = [h for h, (depth, _) in columns.items() if depth < len(path) and matcher.is_read(h)]
    if inherited:
        array = quoted(".".join(path))
        notices += (f"Read the records in {array}, with their parents' {listed(inherited)}.",)
    return Table(list(columns), blocks, "record" if path else row_word, notices=notices)


def _lines(file: TextFile) -> _Records:
    number, rest = 0, ""
    pieces = file.pieces()
    while (piece := next(pieces, None)) is not None or rest:
        *lines, rest = (rest + ("\n" if piece is None else piece)).split("\n")
        for line in lines:
            number += 1
            if line.strip():
                try:
                    yield number, _DECODER.decode(line)
                except (ValueError, RecursionError):
                    yield number, line
        if len(rest) > limits.LINE_BYTES:
            raise GridhealthError(
                f"line {number + 1} is longer than the limit of {limits.LINE_BYTES:,} bytes. "
                "Write one record a line."
            )


def _array(file: TextFile) -> _Records:
    pieces = file.pieces()
    text, at, number, lines, expected = "", 0, 0, 0, "["
    while True:
        # Keep the longest record allowed in view, so that a failure to decode is the file's.
        while len(text) - at < limits.LINE_BYTES and (piece := next(pieces, None)) is not None:
            lines += text.count("\n", 0, at)
            text, at = text[at:] + piece, 0
        try:
            at = _after_space(text, at)
            if number and text.startswith("]", at):
                break
            if not text.startswith(expected, at):
                raise json.JSONDecodeError("Expecting ',' or ']'", text, at)
            at, expected = _after_space(text, at + 1), ","
            if text.startswith("]", at):
                break
            record, at = _DECODER.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            raise _malformed(error, lines) from None
        number += 1
        yield number, record
    if text[at + 1 :].strip() or any(piece.strip() for piece in pieces):
        raise _malformed(json.JSONDecodeError("More follows the array", text, at), lines)


def _object(file: TextFile) -> _Records:
    text = ""
    for piece in file.pieces():
        text += piece
        if len(text) > limits.JSON_OBJECT_BYTES:
            raise GridhealthError(
                f"is one JSON object of more than the limit of {limits.JSON_OBJECT_BYTES:,} "
                "bytes. Export a plain array, or JSON Lines."
            )
    try:
        record = _DECODER.decode(text)
    except (ValueError, RecursionError) as error:
        raise _malformed(error, 0) from None
    # An object around one empty array holds no record.
    if [value for value in nesting.flat(record).values() if isinstance(value, list)] != [[]]:
        yield 1, record


def _after_space(text: str, at: int) -> int:
    return space.end() if (space := _SPACE.match(text, at)) else at


def _malformed(error: Exception, lines_before: int) -> GridhealthError:
    if not isinstance(error, json.JSONDecodeError):
        return GridhealthError(
            "holds JSON that is nested too deeply, or a number that is too long."
        )
    rest = error.doc[error.pos :].strip()
    place = f"line {lines_before + error.lineno}"
    if not rest or error.msg.startswith("Unterminated"):
        return GridhealthError(
            f"{place}: is not valid JSON ({error.msg}). It may be unfinished: export it again."
        )
    found = re.split(r"(?<=.)[\s,\]}]", rest, maxsplit=1)[0]
    hint = f"JSON writes it {found.lower().replace('none', 'null')}."
    is_keyword = found.lower() in ("null", "none", "true", "false")
    return GridhealthError(
        f"{place}, column {error.colno}: {quoted(found)} is not valid JSON here ({error.msg}). "
        f"{hint if is_keyword else 'Mend it, or export the file again.'}"
    )
