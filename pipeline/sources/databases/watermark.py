"""Watermarks: how far a query has been read, and where its next reading starts."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import sqlalchemy as sa

Watermark = datetime | int | float

_LOOK_BACK_DAYS = 7
_LOOK_BACK_IDS = 1000
_MOST_LOOK_BACK_DAYS = 366
"""Of a number that is a time. A greater `look_back` can only be meant in the column's units."""

_PLACEHOLDERS_END = datetime(1971, 1, 1, tzinfo=UTC)
"""Earlier times stand for no time: MySQL's zero date, SQL Server's 1900 and Unix's 1970."""
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_ROWVERSION_BYTES = 8
_YEARS_OF_TICKS = range(1992, 2200)
_YEARS_OF_DIGITS = range(1992, 3000)
_DIGIT_FORMATS = {
    8: "%Y%m%d",
    10: "%Y%m%d%H",
    12: "%Y%m%d%H%M",
    14: "%Y%m%d%H%M%S",
    17: "%Y%m%d%H%M%S%f",
}
_TICKS_A_SECOND_FROM_YEAR = [(1, 1970), (10**3, 1970), (10**6, 1970), (10**9, 1970), (10**7, 1)]
"""Unix time in four precisions, and .NET's ticks."""


def of_value(value: Any) -> Watermark | None:
    """A driver's value as a watermark, if it can be one."""
    match value:
        case datetime():
            # A time at the end of the calendar would hide every later row for good.
            return value if 1 < value.year < 9000 else None
        case date():
            return of_value(datetime.combine(value, time()))
        case str() if _ISO_DATE.match(value):
            with suppress(ValueError):
                return of_value(datetime.fromisoformat(value.strip()))
        case int():
            return value
        case float() | Decimal() if Decimal(value).is_finite():
            return int(value) if value == int(value) else float(value)
        case bytes() if len(value) == _ROWVERSION_BYTES:
            return int.from_bytes(value)
    return None


def tells_of_a_moment(value: Any) -> bool:
    """Whether a value is a time or a rowversion, and not a count or the id of who changed a row."""
    mark = of_value(value)
    if isinstance(mark, int | float) and not isinstance(value, bytes):
        return any(_as_times(mark, UTC))
    return mark is not None


def greatest(marks: Iterable[Watermark | None], zone: ZoneInfo) -> Watermark | None:
    """Times outrank numbers. Where some have an offset, the others are in `zone`."""
    known = [mark for mark in marks if mark is not None]
    times = [mark for mark in known if isinstance(mark, datetime)]
    if any(mark.tzinfo for mark in times):
        return max(_in_zone(mark, zone).astimezone(UTC) for mark in times)
    return max(times or known, default=None)


def no_later_than(mark: Watermark, now: datetime) -> Watermark:
    """One mistyped year must not carry the watermark past the rows that are still to come."""
    if isinstance(mark, datetime):
        return min(mark, now if mark.tzinfo else now.replace(tzinfo=None))
    readings = list(_as_times(mark, now.tzinfo))
    if readings and all(when > now for when, _ in readings):
        return min(as_number(now) for _, as_number in readings)
    return mark


def next_start(
    mark: Watermark, look_back: float | None, reread_from: date | None, zone: ZoneInfo
) -> Watermark | None:
    """Far enough behind the watermark to catch the rows that were committed late. None reads all.

    A number may be an id or a time. Since reading too much is harmless, the earliest start of all
    that it could be is taken.
    """
    days = _LOOK_BACK_DAYS if look_back is None else look_back

    def behind(when: datetime) -> datetime:
        start = when - timedelta(days=days)
        if reread_from:
            return min(start, datetime.combine(reread_from - timedelta(1), time(), start.tzinfo))
        return start

    if isinstance(mark, datetime):
        return behind(mark)
    if reread_from:
        return None
    starts = [mark - (_LOOK_BACK_IDS if look_back is None else type(mark)(look_back))]
    if days <= _MOST_LOOK_BACK_DAYS:
        starts += [as_number(behind(when)) for when, as_number in _as_times(mark, zone)]
    return min(starts)


def rows_to_read(
    column: sa.ColumnElement[Any], since: Watermark, sample: Any, zone: ZoneInfo, dialect: str
) -> sa.ColumnElement[bool]:
    """Rows at or after `since`, and those with no watermark: a null or a placeholder for one.

    The comparison is in the column's own terms, of which `sample` is one value.
    """
    is_time = isinstance(sample, date) or (isinstance(sample, str) and _ISO_DATE.match(sample))
    if not isinstance(since, datetime):
        if isinstance(sample, bytes) and dialect == "mssql":
            return column >= sa.literal_column(f"0x{max(0, int(since)):016X}")
        if isinstance(sample, int | float | Decimal):
            return sa.or_(column >= since, column <= 0, column.is_(None))
    elif is_time:
        compared = sa.func.julianday(column) if dialect == "sqlite" else column
        start, placeholders = (
            _in_terms_of(column, sample, _in_zone(when, zone).replace(microsecond=0), dialect)
            for when in (since, _PLACEHOLDERS_END)
        )
        return sa.or_(compared >= start, compared < placeholders, compared.is_(None))
    return sa.true()


def _in_terms_of(column: sa.ColumnElement[Any], sample: Any, when: datetime, dialect: str) -> Any:
    wall = when.replace(tzinfo=None)
    if dialect == "sqlite":
        # As text, "T" sorts after " " and an offset counts for nothing; julianday reads them all.
        has_zone = sa.or_(column.like("%Z"), column.op("GLOB", is_comparison=True)("*:*[+-]*"))
        is_date = sa.func.length(column) == len("2000-01-01")
        return sa.func.julianday(
            sa.case(
                (has_zone, when.isoformat()),
                (is_date, wall.date().isoformat()),
                else_=wall.isoformat(),
            )
        )
    if isinstance(sample, str):
        # Text compares by its date, whatever follows. A day to spare covers any offset.
        return (wall - timedelta(days=1)).date().isoformat()
    if not isinstance(sample, datetime):
        return wall.date()
    if dialect == "mssql":
        # pymssql writes a time with no T, which a login in Portuguese reads as year, day, month.
        return (when.astimezone(UTC) if sample.tzinfo else wall).isoformat()
    if not sample.tzinfo:
        return wall
    if dialect == "oracle":  # Its driver would drop a parameter's offset.
        return sa.literal_column(f"TIMESTAMP '{when.astimezone(UTC):%Y-%m-%d %H:%M:%S} +00:00'")
    return when.astimezone(UTC)


def _in_zone(when: datetime, zone: ZoneInfo) -> datetime:
    return when.astimezone(zone) if when.tzinfo else when.replace(tzinfo=zone)


def _as_times(number: float, zone: Any) -> Iterator[tuple[datetime, Callable[[datetime], int]]]:
    """Each time that a number could stand for, and how other times are written that way."""
    for ticks, year in _TICKS_A_SECOND_FROM_YEAR:
        epoch = datetime(year, 1, 1, tzinfo=UTC)

        def as_ticks(when: datetime, epoch: datetime = epoch, ticks: int = ticks) -> int:
            return int((when - epoch).total_seconds()) * ticks

        with suppress(OverflowError):
            if (when := epoch + timedelta(seconds=number / ticks)).year in _YEARS_OF_TICKS:
                yield when, as_ticks
    digits = str(int(number))
    if pattern := _DIGIT_FORMATS.get(len(digits)):
        with suppress(ValueError):
            when = datetime.strptime(digits, pattern).replace(tzinfo=zone)
            if when.year in _YEARS_OF_DIGITS:
                yield when, lambda other: int(other.strftime(pattern)[: len(digits)])
