"""`alerts`."""

from typing import Annotated

import typer

from pipeline.cli import terminal
from pipeline.cli.common import FormatOption, open_project
from pipeline.cli.terminal import Format

app = typer.Typer(rich_markup_mode=None)

_COLUMNS = ("alert_id", "dataset", "source", "batch_id", "asset_id", "kind", "reason")


@app.callback(invoke_without_command=True)
def alerts(context: typer.Context, format: FormatOption = Format.table) -> None:
    """List or dismiss the doubts about loaded data.

    \b
    Examples:
      gridhealth alerts
      gridhealth alerts dismiss 4 7
    """
    if context.invoked_subcommand is not None:
        return
    from pipeline.jobs.results import alerts as job

    found = job.open_alerts(open_project(context))
    if format is not Format.table:
        terminal.print_rows(_COLUMNS, ([row[name] for name in _COLUMNS] for row in found), format)
    elif found:
        for row in found:
            print(terminal.one_line(f"alert {row['alert_id']}: {row['reason']}"))
    else:
        print("No open alerts")


@app.command()
def dismiss(
    context: typer.Context, alert_ids: Annotated[list[int], typer.Argument(metavar="ID...")]
) -> None:
    """Say that the data is right, so that it counts in full."""
    from pipeline.jobs.results import alerts as job

    job.dismiss(open_project(context), alert_ids)
    print(f"Dismissed {len(set(alert_ids))}. Next: gridhealth score")
