"""The values that a driver would hand over wrongly, and how each is put right."""

import re
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

Description = Sequence[Sequence[Any]]
"""A cursor's: each column's name, type code and more."""

# The type codes of MySQL's protocol, which all its drivers report.
_MYSQL_BIT = 16
_MYSQL_TIMES = (7, 10, 12)
_ZERO_DATE = re.compile("0000-00-00")

_ORACLE_ZONED = ("DB_TYPE_TIMESTAMP_TZ", "DB_TYPE_TIMESTAMP_LTZ")
_ORACLE_ISO = sa.literal_column("""'YYYY-MM-DD"T"HH24:MI:SS.FF6"Z"'""", sa.String)


def columns_of(rows: Sequence[Any], description: Description, dialect: str) -> list[Sequence[Any]]:
    """The rows by column. MySQL's BIT becomes a number, and its zero date a blank."""
    columns: list[Sequence[Any]] = list(zip(*rows, strict=True))
    if dialect in ("mysql", "mariadb"):
        for at, (_, code, *_) in enumerate(description):
            if code == _MYSQL_BIT:
                columns[at] = [int.from_bytes(v) if type(v) is bytes else v for v in columns[at]]
            elif code in _MYSQL_TIMES:
                columns[at] = [
                    None if type(v) is str and _ZERO_DATE.match(v) else v for v in columns[at]
                ]
    return columns


def losing_their_offset(description: Description) -> list[int]:
    """The positions of Oracle's times with a zone, which its driver gives without."""
    codes = (getattr(code, "name", None) for _, code, *_ in description)
    return [at for at, code in enumerate(codes) if code in _ORACLE_ZONED]


def as_utc_text(column: sa.ColumnClause[Any]) -> sa.Label[Any]:
    """Has Oracle itself write such a time."""
    return sa.func.to_char(sa.func.sys_extract_utc(column), _ORACLE_ISO).label(column.name)
