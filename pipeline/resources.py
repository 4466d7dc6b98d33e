"""The SQL, the suites and the DAGs: inside the package in a wheel, beside it in a checkout."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent


def folder(name: str) -> Path:
    """The `sql`, `expectations` or `dags` folder."""
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


@cache
def sql(name: str) -> str:
    """The text of `sql/NAME.sql`."""
    return (folder("sql") / f"{name}.sql").read_text(encoding="utf-8")
