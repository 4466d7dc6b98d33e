"""Bringing a warehouse to this release's format, with Alembic."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import psycopg2
import sqlalchemy

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.warehouse import schemas
from pipeline.warehouse.connection import Transaction, Warehouse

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
        return revision_in(transaction)


def revision_in(transaction: Transaction) -> str | None:
    for table in transaction.rows(resources.sql("admin/format")):
        if table["is_readable"]:
            return transaction.value("SELECT version_num FROM work.alembic_version")
        return table["noted"] or "0001 or 0002"
    return None


def ensure(warehouse: Warehouse, *, upgrade: bool) -> None:
    """Set up an empty database. An older format is upgraded only if `upgrade` allows."""
    known, found = revisions(), current(warehouse)
    if found == known[-1]:
        return
    if found is not None and found > known[-1]:
        raise GridhealthError(
            f"the warehouse has format {found}, from a newer release: upgrade gridhealth"
        )
    if found is not None and not upgrade:
        raise GridhealthError(
            f"the warehouse has the older format {found}: back it up, then run "
            "`gridhealth db migrate`"
        )
    try:
        with migrating(warehouse) as (transaction, upgrade_it):
            if revision_in(transaction) is None:
                schemas.own_objects(transaction, None)
                schemas.create(transaction)
            upgrade_it()
    except (psycopg2.errors.DuplicateTable, psycopg2.errors.DependentObjectsStillExist) as error:
        raise GridhealthError(
            f"the migration met an object of yours ({error.diag.message_primary}; "
            f"{error.diag.message_detail or 'this release needs its name'}), so nothing was "
            "changed. Move or drop that first"
        ) from None


@contextmanager
def migrating(warehouse: Warehouse) -> Iterator[tuple[Transaction, Callable[[], None]]]:
    """Give a transaction that alone may change the format, and what upgrades it in there."""
    from alembic import command
    from alembic.config import Config

    config = Config()
    location = str(resources.folder("sql") / "migrations")
    config.set_main_option("script_location", location.replace("%", "%%"))
    engine = sqlalchemy.create_engine(
        "postgresql+psycopg2://", creator=warehouse.connect, poolclass=sqlalchemy.NullPool
    )

    def upgrade() -> None:
        try:
            command.upgrade(config, "head")
        except sqlalchemy.exc.DBAPIError as error:
            raise error.orig or error from None
        transaction.execute("COMMENT ON TABLE work.alembic_version IS %(r)s", r=revisions()[-1])

    with engine.begin() as connection:
        config.attributes["connection"] = connection
        transaction = Transaction(connection.connection.cursor())  # type: ignore[arg-type]
        with warehouse.explaining_errors(transaction.cursor.connection):
            transaction.lock("migration")
            yield transaction, upgrade


def apply_folder(transaction: Transaction, revision: str) -> None:
    """Run a revision's SQL files in name order."""
    for path in sorted((resources.folder("sql") / "migrations" / revision).glob("*.sql")):
        script = schemas.ABOUT_SCHEMAS.sub("", path.read_text(encoding="utf-8"))
        transaction.execute(with_database_comments(script))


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
