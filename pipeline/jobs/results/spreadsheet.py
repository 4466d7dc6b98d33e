"""CSV that is safe to open in a spreadsheet."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_NUMBER_OR_DASH = re.compile(r" *(-|[-+][0-9][0-9.,]*) *")


def never_a_formula(value: Any) -> Any:
    """An apostrophe goes before text that a spreadsheet would run."""
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + value
    return value


def never_a_formula_but_loadable(value: Any) -> Any:
    """A signed number or a lone dash runs nothing, and an apostrophe would make it unreadable."""
    is_harmless = isinstance(value, str) and _NUMBER_OR_DASH.fullmatch(value)
    return value if is_harmless else never_a_formula(value)


def write_csv(
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    path: Path,
    guard: Callable[[Any], Any] = never_a_formula,
) -> None:
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(never_a_formula, columns))
        writer.writerows(map(guard, row) for row in rows)
