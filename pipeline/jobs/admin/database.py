"""Looking after the warehouse itself."""

import tempfile
from pathlib import Path

from psycopg2.extensions import parse_dsn

from pipeline.errors import GridhealthError
from pipeline.project import Project
from pipeline.warehouse import migrate, ownership
from pipeline.warehouse.connection import URL_VARIABLE, Warehouse
from pipeline.warehouse.scores import results
from pipeline.warehouse.server import backup, roles
from pipeline.warehouse.server.embedded import EmbeddedServer


def start(project: Project) -> str:
    """Gives the address, without the password."""
    parts = parse_dsn(url(project))
    return f"{parts.get('host', 'localhost')}:{parts.get('port', 5432)}/{parts.get('dbname', '')}"


def stop(project: Project) -> bool:
    server = project.embedded_server
    return server is not None and server.stop()


def url(project: Project, *, read_only: bool = False, needs_password: bool = True) -> str:
    with project.warehouse() as warehouse:
        if server := project.embedded_server:
            server.stay_running()
        if read_only:
            project.private_folder.mkdir(mode=0o700, exist_ok=True)
            return roles.url(
                warehouse, project.private_folder / "reader-password", needs_password=needs_password
            )
        return warehouse.url


def upgrade(project: Project) -> str | None:
    with project.warehouse(upgrade=True) as warehouse:
        return migrate.current(warehouse)


def adopt(project: Project) -> None:
    with project.warehouse(any_format=True) as warehouse:
        migrate.ensure(warehouse, upgrade=warehouse.is_embedded)
        ownership.give_id(project.root)
        ownership.claim(warehouse, project.owner, force=True)


def back_up(project: Project, path: Path) -> None:
    # In any format, since a backup is what comes before a migration.
    with project.warehouse(any_format=True) as warehouse:
        if migrate.current(warehouse) is None:
            migrate.ensure(warehouse, upgrade=False)
        backup.dump(warehouse, path)


def restore(project: Project, path: Path, *, replace: bool = False) -> None:
    with project.warehouse(any_format=True) as warehouse:
        _require_free(project, warehouse, replace)
        backup.restore(warehouse, path)
        _make_ready(project, warehouse)


def move(project: Project, *, replace: bool = False) -> int:
    """Copy the embedded warehouse to the user's own server, and give the number of rows.

    The embedded one is left as it is.
    """
    if project.embedded_server:
        raise GridhealthError(f"set {URL_VARIABLE} to the database to move the warehouse to")
    embedded = EmbeddedServer(project.private_folder)
    if not embedded.data.is_dir():
        raise GridhealthError(f"{project.root} has no embedded warehouse to move")
    with (
        project.warehouse(any_format=True) as target,
        embedded.in_use() as url,
        tempfile.TemporaryDirectory(dir=project.private_folder) as scratch,
    ):
        _require_free(project, target, replace)
        source, path = Warehouse(url, is_embedded=True), Path(scratch) / "dump"
        backup.dump(source, path)
        counts = backup.restore(target, path)
        _make_ready(project, target)
        with source.transaction(read_only=True) as transaction:
            has_changed = backup.row_counts(transaction) != counts
        if has_changed:
            raise GridhealthError(
                "the warehouse changed while it was copied: stop what uses it, and run "
                "`gridhealth db move --replace`"
            )
    return sum(counts.values())


def _require_free(project: Project, warehouse: Warehouse, replace: bool) -> None:
    with warehouse.transaction(read_only=True) as transaction:
        if not migrate.revision_in(transaction):
            return
        if not warehouse.is_embedded:
            ownership.refuse_if_claimed(transaction, project.owner)
        if not replace and results.rows(transaction, "load_quality"):
            raise GridhealthError(
                "the warehouse to be filled holds data: use a new one, or add --replace"
            )


def _make_ready(project: Project, warehouse: Warehouse) -> None:
    migrate.ensure(warehouse, upgrade=False)  # The backup may be a newer release's.
    ownership.claim(warehouse, project.owner, force=True)
    roles.renew_grants(warehouse)
