"""`demo` and `init`."""

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli import terminal


def demo(
    context: typer.Context,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Default: gridhealth-demo, or -C's.")
    ] = None,
) -> None:
    """Make a project with sample sources, run it, and write its report.

    The data are the papers' published cases and a synthetic fleet.

    \b
    Example:
      gridhealth demo "my first fleet"
    """
    import shlex

    from pipeline.jobs.admin import demo as job

    selected: Path = context.obj
    if folder is None and selected == Path():
        folder = Path("gridhealth-demo")
    folder = selected / folder if folder else selected
    result = job.run(folder)
    print(f"Top priorities as of {result.as_of}. SYN- assets are synthetic.\n")
    terminal.print_records(result.priorities)
    first = result.priorities[0]["asset_id"]
    print(f"\nReport: {result.report}")
    print(f"Next: gridhealth -C {shlex.quote(str(folder))} explain {first}")


def init(context: typer.Context) -> None:
    """Make a project: a commented config, inboxes and blank templates.

    \b
    Example:
      gridhealth -C fleet init
    """
    from pipeline.jobs.admin import init as job

    folder: Path = context.obj
    if job.create(folder):
        print(f"Made a project in {folder.resolve()}")
        print("Set timezone in gridhealth.toml, then: gridhealth connect FILE")
    else:
        print(f"{folder.resolve()} is a project already: its config was left as it is")
