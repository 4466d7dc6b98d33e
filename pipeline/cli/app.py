"""The `gridhealth` command: its subcommands, and how it ends."""

import errno
import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli import (
    airflow,
    alerts,
    backtest,
    batches,
    bayesnet,
    cases,
    connect,
    db,
    diagnose,
    explain,
    load,
    project,
    report,
    results,
    scoring,
    terminal,
    what_if,
)
from pipeline.errors import GridhealthError

app = typer.Typer(
    name="gridhealth",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"gridhealth {version('gridhealth')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    folder: Annotated[
        Path, typer.Option("-C", metavar="DIR", help="The project's folder.")
    ] = Path(),
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Reliability, remaining life and grid risk of power transformers and lines.

    \b
    Examples:
      gridhealth demo
      gridhealth -C fleet init
      gridhealth -C fleet connect lab.csv
      gridhealth -C fleet run
    """
    context.obj = folder


for command in (
    project.demo,
    project.init,
    connect.connect,
    scoring.run,
    load.load,
    load.check,
    scoring.score,
    scoring.backfill,
    backtest.backtest,
    backtest.calibrate,
    explain.explain,
    cases.cases,
    cases.decide,
    diagnose.diagnose,
    report.report,
    report.dashboard,
    results.status,
    results.sql,
    results.export,
    what_if.what_if,
    bayesnet.bayesnet,
    airflow.airflow,
):
    app.command(short_help=(command.__doc__ or "").partition("\n")[0])(command)
app.add_typer(alerts.app, name="alerts")
app.add_typer(batches.quarantine_app, name="quarantine")
app.add_typer(batches.batches_app, name="batches")
app.add_typer(db.app, name="db")


def main() -> None:
    # uv installs no bytecode, and many images forbid caching it. Together they would have every
    # command compile its imports anew, which takes ten seconds.
    sys.dont_write_bytecode = False
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    # A scheduler's SIGTERM should roll back and stop the embedded server, as Ctrl-C does.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with terminal.reporting():
            app()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except GridhealthError as error:
        sys.exit(f"error: {terminal.one_line(str(error))}")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        advice = (
            "The disk is full: free some space" if is_full else "Check the path and its permissions"
        )
        sys.exit(f"error: {place}{error.strerror or error}. {advice}")
