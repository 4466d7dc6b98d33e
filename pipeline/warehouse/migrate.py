"""Bringing a warehouse to this release's format, with Alembic."""

import re
from collections.abc import Iterator

import sqlalchemy

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.warehouse.connection import Transaction, Warehouse

SCHEMAS = ("raw", "core", "work", "mart")

_HEAD = re.compile(r"((?:^--.*\n)+)CREATE (TABLE|VIEW) ([\w.]+)", re.MULTILINE)
_TABLE_COLUMN = re.compile(r'^    (?!--)(\w+|"\w+") .*?--\s*(.+)$', re.MULTILINE)
_VIEW_COLUMN = re.compile(r"^    (?!--)(?:.*?[ .])??(\w+),?  --\s*(.+)$", re.MULTILINE)
_END = re.compile(r"^(?:(?!--).)*;$", re.MULTILINE)


def revisions() -> list[str]:
    """Oldest first. Read from the files' names, since importing Alembic takes half a second."""
    versions = resources.folder("sql") / "migrations" / "versions"
    return sorted(path.stem.partition("_")[0] for path in versions.glob("[0-9]*.py"))


def current(warehouse: Warehouse) -> str | None:
    with warehouse.transaction(read_only=True) as transaction:
        if not transaction.value("SELECT to_regclass('work.alembic_version')"):
            return None
        revision: str | None = transaction.value("SELECT version_num FROM work.alembic_version")
        return revision


def ensure(warehouse: Warehouse, *, upgrade: bool) -> None:
    """Set up an empty database. An older format is upgraded only if `upgrade` allows."""
    known, found = revisions(), current(warehouse)
    if found == known[-1]:
        return
    if found is not None and found not in known:
        raise GridhealthError(
            f"the warehouse has format {found}, from a newer release: upgrade gridhealth"
        )
    if found is not None and not upgrade:
        raise GridhealthError(
            f"the warehouse has the older format {found}: back it up, then run "
            "`gridhealth db migrate`"
        )
    _upgrade(warehouse)


def _upgrade(warehouse: Warehouse) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    location = str(resources.folder("sql") / "migrations")
    config.set_main_option("script_location", location.replace("%", "%%"))
    engine = sqlalchemy.create_engine(
        "postgresql+psycopg2://", creator=warehouse.connect, poolclass=sqlalchemy.NullPool
    )
    with engine.begin() as connection:
        transaction = Transaction(connection.connection.cursor())  # type: ignore[arg-type]
        transaction.lock("migration")
        transaction.execute("CREATE SCHEMA IF NOT EXISTS work")
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def apply_folder(transaction: Transaction, revision: str) -> None:
    """Run a revision's SQL files in name order."""
    for path in sorted((resources.folder("sql") / "migrations" / revision).glob("*.sql")):
        transaction.execute(with_database_comments(path.read_text(encoding="utf-8")))


def with_database_comments(script: str) -> str:
    """Follow each CREATE TABLE or VIEW with COMMENT ON statements made from its `--` comments.

    The comment above the statement describes it; one at the end of a line describes that column.
    """
    return "".join(_commented_parts(script))


def _commented_parts(script: str) -> Iterator[str]:
    done = 0
    for head in _HEAD.finditer(script):
        above, kind, name = head.groups()
        end = _END.search(script, head.end())
        assert end, f"{name} has no closing semicolon"
        yield script[done : end.end()]
        done = end.end()
        yield _comment(f"{kind} {name}", " ".join(line[2:].strip() for line in above.splitlines()))
        column = _TABLE_COLUMN if kind == "TABLE" else _VIEW_COLUMN
        for column_name, text in column.findall(script[head.end() : done]):
            yield _comment(f"COLUMN {name}.{column_name}", text)
    yield script[done:]


def _comment(target: str, text: str) -> str:
    quoted = text.replace("'", "''")
    return f"\nCOMMENT ON {target} IS '{quoted}';"
