"""Logs and progress on stderr, tables on stdout."""

import csv
import io
import json
import logging
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import Any

from pipeline import progress


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class _Stderr(logging.Handler):
    """Says each thing once, though a backfill meets it on every date."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        line = prefix + one_line(record.getMessage())
        if line not in self._said:
            self._said.add(line)
            print(line, file=sys.stderr)


def one_line(text: str) -> str:
    """Users' text without the control characters that would break a line or drive a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


@contextmanager
def reporting() -> Iterator[None]:
    """Our own messages and, on a terminal, progress bars. Libraries stay quiet."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Results are UTF-8 whatever the locale, as under cron there may be none.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    logging.getLogger().addHandler(logging.NullHandler())
    ours = logging.getLogger("pipeline")
    ours.setLevel(logging.INFO)
    ours.propagate = False
    ours.handlers = [_Stderr()]
    if not sys.warnoptions:
        warnings.simplefilter("ignore")
    progress.show_with(_progress_bar if sys.stderr.isatty() else None)
    yield


@contextmanager
def _progress_bar(label: str) -> Iterator[progress.Update]:
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.SpinnerColumn(),
        rich.TextColumn("{task.description}", markup=False),
        rich.BarColumn(),
        rich.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with rich.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bars:
        task = bars.add_task(one_line(label), total=None)
        yield lambda fraction: bars.update(task, total=1, completed=min(fraction, 0.999))


def print_rows(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], format: Format = Format.table
) -> None:
    if format is Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_text(value) for value in row] for row in rows)
    elif format is Format.json:
        names = _distinct(columns)
        lines = (
            json.dumps(dict(zip(names, row, strict=True)), default=_jsonable, ensure_ascii=False)
            for row in rows
        )
        print("[", end="")
        for number, line in enumerate(lines):
            print("," if number else "", line, sep="\n", end="")
        print("\n]")
    else:
        _print_table(columns, list(rows))


def print_records(records: Sequence[dict[str, Any]], format: Format = Format.table) -> None:
    print_rows(list(records[0]), (list(record.values()) for record in records), format)


def _print_table(columns: Sequence[str], rows: list[Sequence[Any]]) -> None:
    """Aligned, and never cut short: a clipped number is a wrong number."""
    cells = [list(columns), *([one_line(_short(value)) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(_is_number(row[i]) for row in rows) for i in range(len(columns))]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        padded = (
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        )
        print("  ".join(padded).rstrip())


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _short(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e6 else f"{value:.6g}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return _text(value)


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool | dict | list):
        return json.dumps(value, default=_jsonable, ensure_ascii=False)
    return str(_jsonable(value) if isinstance(value, date | memoryview) else value)


def _jsonable(value: Any) -> Any:
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == int(value) else float(value)
    if isinstance(value, memoryview):
        return value.hex()
    return value.isoformat() if isinstance(value, date) else str(value)


def _distinct(columns: Sequence[str]) -> list[str]:
    """JSON keys: a second `count` becomes `count_2` rather than overwriting the first."""
    return [
        f"{name}_{seen + 1}" if (seen := columns[:place].count(name)) else name
        for place, name in enumerate(columns)
    ]
