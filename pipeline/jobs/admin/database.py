"""Looking after the warehouse itself."""

from pathlib import Path

from psycopg2.extensions import parse_dsn

from pipeline.errors import GridhealthError
from pipeline.project import Project
from pipeline.warehouse import backup, migrate, reader, results


def start(project: Project) -> str:
    """Gives the address, without the password."""
    parts = parse_dsn(url(project))
    return f"{parts.get('host', 'localhost')}:{parts.get('port', 5432)}/{parts.get('dbname', '')}"


def stop(project: Project) -> bool:
    server = project.embedded_server
    return server is not None and server.stop()


def url(project: Project, *, read_only: bool = False) -> str:
    with project.warehouse() as warehouse:
        if server := project.embedded_server:
            server.stay_running()
        if read_only:
            project.private_folder.mkdir(mode=0o700, exist_ok=True)
            return reader.url(warehouse, project.private_folder / "reader-password")
        return warehouse.url


def upgrade(project: Project) -> str | None:
    with project.warehouse(upgrade=True) as warehouse:
        return migrate.current(warehouse)


def back_up(project: Project, path: Path) -> None:
    # In any format, since a backup is what comes before a migration.
    with project.warehouse(any_format=True) as warehouse:
        if migrate.current(warehouse) is None:
            migrate.ensure(warehouse, upgrade=False)
        backup.dump(warehouse, path)


def restore(project: Project, path: Path, *, replace: bool = False) -> None:
    with project.warehouse(any_format=True) as warehouse:
        if migrate.current(warehouse) and not replace:
            with warehouse.transaction(read_only=True) as transaction:
                if results.rows(transaction, "load_quality"):
                    raise GridhealthError(
                        "the warehouse holds data: restore into a new project, or add --replace"
                    )
        backup.restore(warehouse, path)
        migrate.ensure(warehouse, upgrade=True)
        reader.renew_grants(warehouse)
