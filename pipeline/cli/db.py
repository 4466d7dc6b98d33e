"""`db`: the warehouse itself."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.common import open_project

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None)

Replace = Annotated[
    bool, typer.Option("--replace", help="Even if the warehouse holds data, which is lost.")
]


@app.callback()
def db() -> None:
    """Start, stop, migrate, back up, restore, move or adopt the warehouse.

    \b
    Examples:
      gridhealth db url --readonly
      gridhealth db backup fleet.dump
    """


@app.command()
def start(context: typer.Context) -> None:
    """Keep the embedded warehouse running, for BI tools, until `db stop`."""
    from pipeline.jobs.admin import database

    print(f"The warehouse is running at {database.start(open_project(context))}")


@app.command()
def stop(context: typer.Context) -> None:
    """Stop the embedded warehouse."""
    from pipeline.jobs.admin import database

    stopped = database.stop(open_project(context))
    print("Stopped the warehouse" if stopped else "No embedded warehouse is running")


@app.command()
def url(
    context: typer.Context,
    readonly: Annotated[
        bool, typer.Option("--readonly", help="Of a role that can only read mart.")
    ] = False,
) -> None:
    """Print the warehouse's URL, password included, and keep it running."""
    from pipeline.jobs.admin import database

    print(database.url(open_project(context), read_only=readonly))


@app.command()
def migrate(context: typer.Context) -> None:
    """Bring the warehouse to this release's format."""
    from pipeline.jobs.admin import database

    print(f"The warehouse has format {database.upgrade(open_project(context))}")


@app.command()
def backup(context: typer.Context, file: Annotated[Path, typer.Argument(metavar="FILE")]) -> None:
    """Write the whole warehouse to one file."""
    from pipeline.jobs.admin import database

    database.back_up(open_project(context), file)
    print(f"Wrote {file}")


@app.command()
def restore(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    replace: Replace = False,
) -> None:
    """Fill the warehouse from a backup, and migrate it."""
    from pipeline.jobs.admin import database

    database.restore(open_project(context), file, replace=replace)
    print(f"Restored {file}")


@app.command()
def move(context: typer.Context, replace: Replace = False) -> None:
    """Copy the embedded warehouse to your own server, which GRIDHEALTH_DATABASE_URL names."""
    from pipeline.jobs.admin import database

    rows = database.move(open_project(context), replace=replace)
    print(f"Copied {rows:,} rows. Keep GRIDHEALTH_DATABASE_URL set wherever gridhealth runs")


@app.command()
def adopt(context: typer.Context) -> None:
    """Make the warehouse this project's, so that no other project can write to it."""
    from pipeline.jobs.admin import database

    database.adopt(open_project(context))
    print("The warehouse belongs to this project. Every copy of its folder needs its gridhealth.id")
