"""Which of a source's snapshots is the newest. Only names tell: copying changes a file's time."""

import os
import re
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

from pipeline.errors import GridhealthError

_YEAR, _MONTH, _GAP = r"(?:19|20)\d\d", r"0[1-9]|1[0-2]", r"[-_./ ]?"
_DATE = re.compile(
    rf"(?<!\d)(?:(?P<year>{_YEAR}){_GAP}(?P<month>{_MONTH})(?:{_GAP}(?P<day>[0-3]\d))?"
    rf"|(?P<first>[0-3]\d){_GAP}(?P<second>[0-3]\d){_GAP}(?P<last_year>{_YEAR}))"
    rf"(?:[-_T ]?(?P<time>[0-2]\d(?:[-_.:h]?[0-5]\d){{1,2}}))?(?!\d)"
)


def newest(source: str, files: Sequence[Path], date_order: str | None, today: date) -> Path:
    """Choose the file with the latest date in its name, or else in its folder's."""
    if len(files) == 1:
        return files[0]
    folder = os.path.commonpath(files)
    names = {path: path.relative_to(folder) for path in files}
    dates = {path: _date(source, name, date_order) for path, name in names.items()}
    *_, before, last = sorted(files, key=dates.__getitem__)
    if dates[before] == dates[last]:
        raise GridhealthError(
            f'sources.{source}: "{names[before]}" and "{names[last]}" are of the same date, but '
            "only one snapshot can stand. Remove one or, if they are parts of one list, give each "
            "part a source of its own"
        )
    if dates[last][:8] > f"{today + timedelta(days=1):%Y%m%d}":
        raise GridhealthError(
            f'sources.{source}: "{names[last]}" is dated in the future, and would stand against '
            "every later export. Correct its name"
        )
    return last


def _date(source: str, name: Path, date_order: str | None) -> str:
    """Read the date and time as digits that sort."""
    found = _DATE.search(name.name) or _DATE.search(name.as_posix())
    if found and (found["year"] or date_order):
        month, day = found["month"], found["day"] or "00"
        if not found["year"]:
            order = ("second", "first") if date_order == "dmy" else ("first", "second")
            month, day = found.group(*order)
        if re.fullmatch(_MONTH, month):
            time = re.sub(r"\D", "", found["time"] or "")
            return f"{found['year'] or found['last_year']}{month}{day}{time:0<6}"
    raise GridhealthError(
        f'sources.{source}: the name "{name}" does not tell which snapshot is the newest. Date '
        "each name as 2024-03-31 or 2024-03, or set `date_order` if the year comes last"
    )
