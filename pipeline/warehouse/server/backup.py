"""Backups, with PostgreSQL's own pg_dump and pg_restore."""

import io
import logging
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import psycopg2
from psycopg2.extensions import make_dsn, parse_dsn

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.warehouse import migrate, schemas
from pipeline.warehouse.connection import SCHEMAS, Transaction, Warehouse
from pipeline.warehouse.server import programs

log = logging.getLogger(__name__)

_PORTABLE = ("--no-owner", "--no-privileges")
_COPY = re.compile(rb"COPY \w+\.\S+ .*FROM stdin;\n")
_END_OF_ROWS = b"\\.\n"
# Of pg_restore's script: a command for psql, a setting that came with PostgreSQL 17, and schemas.
_NOT_FOR_EVERY_SERVER = re.compile(
    rb"\\(un)?restrict \w+\n|SET transaction_timeout = 0;\n|"
    + schemas.ABOUT_SCHEMAS.pattern.encode()
)


def dump(warehouse: Warehouse, path: Path) -> None:
    with warehouse.transaction(read_only=True) as transaction:
        server = transaction.cursor.connection.server_version // 10_000
        revision = migrate.revision_in(transaction)
        # A newer release's objects cannot be told from other people's.
        is_known = revision in migrate.revisions()
        others = schemas.other_objects(transaction, revision) if is_known else []
        triggers = transaction.column(resources.sql("admin/added_triggers"), schemas=list(SCHEMAS))
    left_out = [each["name"] for each in others if each["is_relation"]]
    if left_out:
        log.warning("the backup leaves out what gridhealth did not create: %s", ", ".join(left_out))
    if held := [*(each["name"] for each in others if not each["is_relation"]), *triggers]:
        log.warning(
            "the backup holds what gridhealth did not create (%s). It restores only where what "
            "they use exists: drop them and back up again, for one that restores anywhere",
            ", ".join(held),
        )
    # The user's own program suits their server, if it is new enough. The bundled one has no SSL.
    own = None if warehouse.is_embedded else _own("pg_dump", at_least=server)
    connection = parse_dsn(warehouse.url)
    password = connection.pop("password", None)  # Arguments are visible to every user.
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as scratch:
        draft = Path(scratch) / "dump"
        _run(
            own or programs.bundled("pg_dump"),
            *(f"--dbname={make_dsn(**connection)}", "--no-password"),
            *("--format=custom", f"--file={draft}", *_PORTABLE),
            *(f"--schema={schema}" for schema in SCHEMAS),
            *(f"--exclude-table={name}" for name in left_out),
            password=password,
        )
        draft.chmod(0o600)
        draft.replace(path)


def restore(warehouse: Warehouse, path: Path, *, upgrade: bool = True) -> dict[str, int]:
    """Replace our tables with the backup's and migrate them, all or nothing. Count their rows.

    pg_restore only unpacks the archive, so the server may be older than the one that was backed up.
    """
    archive = str(path.resolve(strict=True))
    newer = _own("pg_restore", at_least=programs.MAJOR_VERSION + 1)
    program = newer or programs.bundled("pg_restore")
    if " work alembic_version " not in _run(program, "--list", archive):
        raise GridhealthError(f"{path} is not a gridhealth backup: give one from `db backup`")
    with tempfile.TemporaryDirectory(prefix="gridhealth-") as scratch:
        script = Path(scratch) / "restore.sql"
        _run(program, f"--file={script}", *_PORTABLE, archive)
        try:
            with migrate.migrating(warehouse) as (transaction, upgrade_it):
                old_format = migrate.revision_in(transaction)
                with schemas.replacing(transaction, old_format), script.open("rb") as lines:
                    _run_script(transaction, lines)
                    # The script's settings would outlast it on a pooler's connection.
                    transaction.execute("RESET ALL")
                    counts = row_counts(transaction)
                    transaction.execute(f"ANALYZE {', '.join(counts)}")
                    if (
                        upgrade
                        and (migrate.revision_in(transaction) or "") < migrate.revisions()[-1]
                    ):
                        upgrade_it()
        except psycopg2.Error as error:
            cause = str(error).partition("\n")[0]
            raise GridhealthError(f"the restore failed, and nothing was changed: {cause}") from None
    return counts


def row_counts(transaction: Transaction) -> dict[str, int]:
    """Count the rows of every table that a backup holds."""
    tables = transaction.column(
        "SELECT format('%%I.%%I', schemaname, tablename) FROM pg_tables "
        "WHERE schemaname = ANY (%(schemas)s)",
        schemas=list(SCHEMAS),
    )
    return {table: transaction.value(f"SELECT count(*) FROM {table}") for table in tables}


def _run_script(transaction: Transaction, script: IO[bytes]) -> None:
    """Do what psql would, on our own connection: it needs no program that suits the server."""
    statements: list[bytes] = []
    for line in script:
        if _COPY.fullmatch(line):
            transaction.execute(b"".join([*statements, b"SELECT"]))
            statements.clear()
            transaction.cursor.copy_expert(line, _Rows(script), size=1 << 20)
        elif not _NOT_FOR_EVERY_SERVER.fullmatch(line):
            statements.append(line)
    transaction.execute(b"".join([*statements, b"SELECT"]))


class _Rows(io.RawIOBase):
    """The rows that follow a COPY in a script, as a file."""

    def __init__(self, script: IO[bytes]) -> None:
        self._lines: Iterator[bytes] = iter(script.__next__, _END_OF_ROWS)

    def read(self, size: int = -1) -> bytes:
        rows = bytearray()
        while len(rows) < size and (line := next(self._lines, None)):
            rows += line
        return bytes(rows)


def _own(program: str, at_least: int) -> Path | None:
    """The program on PATH, if it is of this major version or a later one."""
    if not (found := shutil.which(program)):
        return None
    said = subprocess.run([found, "--version"], capture_output=True, text=True).stdout
    major = re.search(r"\d+", said)
    return Path(found) if major and int(major[0]) >= at_least else None


def _run(program: Path, *arguments: str, password: str | None = None) -> str:
    done = subprocess.run(
        [program, *arguments],
        env=os.environ | ({"PGPASSWORD": password} if password else {}),
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        raise GridhealthError(
            f"{program.name} failed, and nothing was changed: {' '.join(done.stderr.split())}"
        )
    return done.stdout
