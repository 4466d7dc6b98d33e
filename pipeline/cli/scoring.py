"""`run`, `score` and `backfill`."""

from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.common import date_option, open_project, print_loads

if TYPE_CHECKING:
    from pipeline.jobs.nightly import Run

AsOf = Annotated[date | None, date_option("--as-of", help="The date to score. Default: today.")]


class Every(StrEnum):
    day = "day"
    week = "week"
    month = "month"


def run(
    context: typer.Context,
    as_of: AsOf = None,
    report: Annotated[
        bool | None,
        typer.Option(
            "--report/--no-report", help="Write the report. Default: as report.refresh says."
        ),
    ] = None,
) -> None:
    """The nightly job: load every source, compute every score, and write the report.

    A source that fails stops neither the others nor the scores, but the command exits with 1.

    \b
    Example:
      gridhealth run --as-of 2024-12-31
    """
    project = open_project(context)
    from pipeline.jobs.nightly import nightly

    _report(nightly(project, as_of or project.today(), with_report=report))


def score(context: typer.Context, as_of: AsOf = None) -> None:
    """Score what is loaded, using only what had happened by the end of a date.

    \b
    Example:
      gridhealth score --as-of 2024-12-31
    """
    project = open_project(context)
    from pipeline.jobs.scoring.run import score_dates

    as_of = as_of or project.today()
    score_dates(project, [as_of], advises=True)
    print(f"Scored {as_of}")


def backfill(
    context: typer.Context,
    first: Annotated[date | None, date_option("--from", help="The first date.")] = None,
    last: Annotated[date | None, date_option("--to", help="The last date.")] = None,
    every: Annotated[Every, typer.Option(help="month scores each month's last day.")] = Every.day,
    outdated: Annotated[
        bool,
        typer.Option("--outdated", help="No range: the dates with late records or old settings."),
    ] = False,
) -> None:
    """Load the sources, and score past dates as they would have been scored then.

    Dates that are up to date are skipped, so an interrupted backfill resumes.

    \b
    Examples:
      gridhealth backfill --from 2015-01-01 --to 2024-12-31 --every month
      gridhealth backfill --outdated
    """
    if (first or last) if outdated else not (first and last):
        raise typer.BadParameter("give both --from and --to, or --outdated alone")
    if first and last and last < first:
        raise typer.BadParameter(f"--to {last} is before --from {first}")
    project = open_project(context)
    from pipeline.jobs import nightly as job

    if first and last:
        _report(job.backfill_range(project, first, last, every))
    else:
        _report(job.backfill_outdated(project))


def _report(done: "Run") -> None:
    from pipeline.jobs.ingest.load import raise_failures

    print_loads(done.loads)
    dates = sorted(done.scored)
    if len(dates) > 1:
        print(f"Scored {len(dates)} dates, from {dates[0]} to {dates[-1]}")
    else:
        print(f"Scored {dates[0]}" if dates else "Every date is up to date")
    raise_failures(done.loads)
