"""`report` and `dashboard`."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.common import LanguageOption, open_project


def report(
    context: typer.Context,
    language: LanguageOption = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Default: report/ in the project."),
    ] = None,
) -> None:
    """Write the HTML report of the newest scores, and print its path.

    It opens from disk, with no network.

    \b
    Examples:
      gridhealth report
      gridhealth report --language pt -o relatorio
    """
    project = open_project(context)
    from pipeline.jobs.results import report as job

    print(job.write(project, language, output))


def dashboard(
    context: typer.Context,
    language: LanguageOption = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Default: superset-dashboard.zip in the project."
        ),
    ] = None,
) -> None:
    """Write a dashboard for Superset to import, and print its path.

    It holds no password: Superset asks for the one that `db url --readonly` prints. Like that
    command, it keeps the embedded warehouse running.

    \b
    Examples:
      gridhealth dashboard
      gridhealth dashboard -o fleet.zip
    """
    project = open_project(context)
    from pipeline.jobs.results import dashboard as job

    print(job.write(project, output, language))
