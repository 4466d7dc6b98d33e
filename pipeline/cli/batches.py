"""`quarantine` and `batches`."""

import logging
import sys
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli import terminal
from pipeline.cli.common import FormatOption, dataset_name, open_project
from pipeline.cli.terminal import Format

log = logging.getLogger(__name__)

quarantine_app = typer.Typer(rich_markup_mode=None)
batches_app = typer.Typer(rich_markup_mode=None)

DatasetOption = Annotated[
    str | None,
    typer.Option("--dataset", parser=dataset_name, metavar="DATASET", help="Only this dataset's."),
]
BatchOption = Annotated[
    int | None, typer.Option("--batch", metavar="ID", help="Only this batch's.")
]
BatchArgument = Annotated[int, typer.Argument(metavar="ID")]

_ROWS_ON_SCREEN = 200


@quarantine_app.callback(invoke_without_command=True)
def quarantine(
    context: typer.Context,
    dataset: DatasetOption = None,
    batch: BatchOption = None,
    format: FormatOption = Format.table,
) -> None:
    """List, export, retry or dismiss rejected rows.

    \b
    Examples:
      gridhealth quarantine --dataset chromatography
      gridhealth quarantine export to-fix.csv --batch 12
      gridhealth quarantine retry
    """
    if context.invoked_subcommand is None:
        list_rows(context, dataset, batch, format)
    elif dataset or batch:
        raise typer.BadParameter(f"put --dataset and --batch after {context.invoked_subcommand}")


@quarantine_app.command("list")
def list_rows(
    context: typer.Context,
    dataset: DatasetOption = None,
    batch: BatchOption = None,
    format: FormatOption = Format.table,
) -> None:
    """List the rows with their place and reason. This is the default."""
    from pipeline.jobs.ingest import quarantine as job

    on_screen = format is Format.table
    rows = job.rows(open_project(context), dataset, batch, _ROWS_ON_SCREEN if on_screen else None)
    if on_screen and not rows:
        print("No rows in quarantine")
        return
    columns = job.COLUMNS if on_screen else (*job.COLUMNS, "received")
    terminal.print_rows(columns, ([row[name] for name in columns] for row in rows), format)
    if on_screen and len(rows) == _ROWS_ON_SCREEN:
        log.info("These are the first %d: --format csv lists them all", _ROWS_ON_SCREEN)


@quarantine_app.command()
def export(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    dataset: DatasetOption = None,
    batch: BatchOption = None,
) -> None:
    """Write the rows as they came to a CSV file, to fix and load."""
    project = open_project(context)
    from pipeline.jobs.ingest import quarantine as job

    print(f"Wrote {job.export(project, dataset, batch, file):,} rows to {file}")


@quarantine_app.command()
def retry(context: typer.Context, dataset: DatasetOption = None, batch: BatchOption = None) -> None:
    """Put the rows through the suites and the registry again."""
    project = open_project(context)
    from pipeline.jobs.ingest import replay

    print(f"{replay.retry(project, dataset, batch):,} rows left quarantine")


@quarantine_app.command()
def dismiss(
    context: typer.Context, dataset: DatasetOption = None, batch: BatchOption = None
) -> None:
    """Take a batch's or a dataset's rows off the list for good. raw keeps them."""
    from pipeline.jobs.ingest import quarantine as job

    if dataset is None and batch is None:
        raise typer.BadParameter("give --batch or --dataset")
    print(f"Dismissed {job.dismiss(open_project(context), dataset, batch):,} rows")


@batches_app.callback(invoke_without_command=True)
def batches(
    context: typer.Context,
    limit: Annotated[int, typer.Option(min=1, help="How many to list.")] = 30,
) -> None:
    """List the newest batches, show what one held, roll one back or force one.

    \b
    Examples:
      gridhealth batches
      gridhealth batches rollback 12
    """
    if context.invoked_subcommand is None:
        from pipeline.jobs.results import batches as job

        if found := job.newest(open_project(context), limit):
            terminal.print_records(found)
        else:
            print("Nothing is loaded yet")


@batches_app.command()
def show(context: typer.Context, batch: BatchArgument) -> None:
    """Print a batch's rows as they came, as CSV."""
    from pipeline.jobs.results import batches as job

    sys.stdout.writelines(job.received_csv(open_project(context), batch))


@batches_app.command()
def rollback(context: typer.Context, batch: BatchArgument) -> None:
    """Leave the warehouse as if a batch had never been loaded."""
    project = open_project(context)
    from pipeline.jobs.ingest import replay

    undone = replay.roll_back(project, batch)
    print(terminal.one_line(f"Rolled back batch {batch} ({undone.origin}). Next: gridhealth score"))


@batches_app.command()
def force(context: typer.Context, batch: BatchArgument) -> None:
    """Clear or remove what a batch would have, and was held back from."""
    project = open_project(context)
    from pipeline.jobs.ingest import replay

    forced = replay.force(project, batch)
    print(terminal.one_line(f"Applied batch {batch} ({forced.origin}). Next: gridhealth score"))
