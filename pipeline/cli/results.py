"""`status`, `sql` and `export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli import terminal
from pipeline.cli.common import FormatOption, open_project
from pipeline.cli.terminal import Format

_ALERTS_SHOWN = 10


class FileFormat(StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    parquet = "parquet"


def status(context: typer.Context) -> None:
    """Show each source's freshness, the last loads, open alerts and the last scoring run.

    \b
    Example:
      gridhealth -C fleet status
    """
    from pipeline.jobs.results import status as job

    found = job.read(open_project(context))
    if found.sources:
        errors = [(source["source"], source.pop("error")) for source in found.sources]
        terminal.print_records(found.sources)
        for name, error in errors:
            if error:
                print(terminal.one_line(f"{name} failed: {error}"))
        print()
    if found.datasets:
        terminal.print_records(found.datasets)
    else:
        print("Nothing is loaded yet")
    print()
    if found.alerts:
        print(
            f"Open alerts about the data: {len(found.alerts)}. `gridhealth alerts` lists them all"
        )
        for alert in found.alerts[:_ALERTS_SHOWN]:
            print(terminal.one_line(f"  alert {alert['alert_id']}: {alert['reason']}"))
        print()
    if run := found.last_run:
        print(f"Scores: as of {run['as_of']}, computed {run['scored_at']:%Y-%m-%d %H:%M}")
    else:
        print("Scores: none yet. `gridhealth run` computes them")
    if dates := found.outdated:
        print(
            f"Outdated by late records or changed settings: {len(dates)} dates, from {dates[0]} "
            f"to {dates[-1]}. `gridhealth backfill --outdated` scores them again"
        )


def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(metavar="QUERY")],
    format: FormatOption = Format.table,
) -> None:
    """Run one read-only query.

    \b
    Example:
      gridhealth sql "SELECT * FROM mart.maintenance_priority ORDER BY rank LIMIT 10"
    """
    from pipeline.warehouse import user_query

    with open_project(context).warehouse() as warehouse, user_query.run(warehouse, query) as result:
        terminal.print_rows(result.columns, result.rows, format)


def export(
    context: typer.Context,
    tables: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TABLE]...", help="Default: the newest date of every result."),
    ] = None,
    format: Annotated[FileFormat, typer.Option(help="xlsx is one workbook.")] = FileFormat.csv,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Default: export/ in the project."),
    ] = None,
) -> None:
    """Write mart tables to files, in which text never becomes a formula.

    \b
    Examples:
      gridhealth export --format xlsx
      gridhealth export transformer_reliability_history --format parquet -o /tmp/out
    """
    project = open_project(context)
    from pipeline.jobs.results import export as job

    for path in job.write(project, tables or [], format, output or project.root / "export"):
        print(path)
