"""Backups, with PostgreSQL's own pg_dump and pg_restore."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from psycopg2.extensions import make_dsn, parse_dsn

from pipeline.errors import GridhealthError
from pipeline.warehouse import programs
from pipeline.warehouse.connection import Warehouse
from pipeline.warehouse.migrate import SCHEMAS

_PORTABLE = ("--no-owner", "--no-privileges")


def dump(warehouse: Warehouse, path: Path) -> None:
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as scratch:
        draft = Path(scratch) / "dump"
        schemas = (f"--schema={schema}" for schema in SCHEMAS)
        _run(warehouse, "pg_dump", "--format=custom", f"--file={draft}", *_PORTABLE, *schemas)
        draft.chmod(0o600)
        draft.replace(path)


def restore(warehouse: Warehouse, path: Path) -> None:
    """Replace our schemas with the backup's in one transaction: a bad backup changes nothing."""
    archive = str(path.resolve(strict=True))
    if " work alembic_version " not in _run(warehouse, "pg_restore", "--list", archive):
        raise GridhealthError(f"{path} is not a gridhealth backup: give one from `db backup`")
    with tempfile.TemporaryDirectory(prefix="gridhealth-") as scratch:
        # Unpacked first, since psql would commit whatever a pipe brought before it broke.
        script = Path(scratch) / "restore.sql"
        _run(warehouse, "pg_restore", f"--file={script}", *_PORTABLE, archive)
        _run(
            warehouse,
            "psql",
            "--no-psqlrc",
            "--quiet",
            "--single-transaction",
            "--set=ON_ERROR_STOP=1",
            "--command=SET client_min_messages = error",
            f"--command=DROP SCHEMA IF EXISTS {', '.join(SCHEMAS)} CASCADE",
            f"--file={script}",
            "--command=ANALYZE",
        )


def _run(warehouse: Warehouse, program: str, *arguments: str) -> str:
    # The user's own programs suit their server; the bundled ones have no SSL.
    own = None if warehouse.is_embedded else shutil.which(program)
    connection = parse_dsn(warehouse.url)
    password = connection.pop("password", None)  # Arguments are visible to every user.
    target = [] if program == "pg_restore" else [f"--dbname={make_dsn(**connection)}", "-w"]
    done = subprocess.run(
        [own or programs.bundled(program), *target, *arguments],
        env=os.environ | ({"PGPASSWORD": password} if password else {}),
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        raise GridhealthError(
            f"{program} failed, and nothing was changed: {' '.join(done.stderr.split())}"
        )
    return done.stdout
