"""JSON: an array of records, a record a line, or an object that wraps one array."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.formats.text import TextFile
from pipeline.sources.table import Block, Table, batches, listed

_Records = Iterator[tuple[int, Any]]
_SPACE = re.compile(r"\s*")
_DECODER = json.JSONDecoder(strict=False)
_DEEPEST = 5


def read_json(file: TextFile, start: str) -> Table:
    """`start` is the first of the file's text."""
    records: Callable[[TextFile], _Records]
    if start.lstrip().startswith("["):
        records, row_word = _array, "record"
    elif re.search(r"^\{.*\}[ \t]*\n\s*\S|\A\s*\{.*\n\{", start, re.MULTILINE):
        records, row_word = _lines, "line"
    else:
        records, row_word = _object, "record"

    # Any record may bring a new key, so they are all gathered first.
    keys: dict[str, Any] = {}
    for _, record in records(file):
        if isinstance(record, dict):
            keys.update(_flat(record))
            limits.check_columns(len(keys))
        else:
            keys = keys or {"": None}
    headers = [key for key in keys if key] or list(keys)

    def blocks() -> Iterator[Block]:
        for batch in batches(records(file), len(headers)):
            rows, faults = [], {}
            for number, record in batch:
                if isinstance(record, dict):
                    rows.append(list(map(_flat(record).get, headers)))
                else:
                    faults[number] = "is not a JSON object"
                    rows.append([record, *[None] * (len(headers) - 1)])
            block = Block.of_rows((number for number, _ in batch), rows)
            yield replace(block, faults=faults, fraction_read=file.fraction_read)

    return Table(headers, blocks, row_word, notices=file.notices)


def _flat(record: dict[str, Any], depth: int = 0) -> dict[str, Any]:
    """Nested objects as columns: {"gas": {"h2": 1}} gives "gas.h2"."""
    if depth == _DEEPEST or dict not in map(type, record.values()):
        return record
    flat = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat.update({f"{key}.{k}": v for k, v in _flat(value, depth + 1).items()})
        else:
            flat[key] = value
    return flat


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
        flat = _flat(_DECODER.decode(text))
    except (ValueError, RecursionError) as error:
        raise _malformed(error, 0) from None
    arrays = {key: value for key, value in flat.items() if isinstance(value, list)}
    tables = [key for key, value in arrays.items() if value and isinstance(value[0], dict)]
    if len(tables) > 1:
        raise GridhealthError(f"holds several arrays of records ({listed(tables)}). Export one.")
    if tables:
        yield from enumerate(arrays[tables[0]], 1)
    elif list(arrays.values()) != [[]]:
        yield 1, flat


def _after_space(text: str, at: int) -> int:
    return space.end() if (space := _SPACE.match(text, at)) else at


def _malformed(error: Exception, lines_before: int) -> GridhealthError:
    if isinstance(error, json.JSONDecodeError):
        cause = f"line {lines_before + error.lineno}: is not valid JSON ({error.msg})"
    else:
        cause = "holds JSON that is nested too deeply, or a number that is too long"
    return GridhealthError(f"{cause}. The file may be unfinished: export it again.")
