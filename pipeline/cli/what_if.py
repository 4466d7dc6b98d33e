"""`what-if`."""

import logging
from typing import Annotated

import typer

from pipeline.cli.common import FormatOption, open_project
from pipeline.cli.terminal import Format, print_records

log = logging.getLogger(__name__)


def what_if(
    context: typer.Context,
    overhaul: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A breaker to overhaul. May repeat.")
    ] = None,
    replace: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="An asset to replace. May repeat.")
    ] = None,
    probability: Annotated[
        float | None,
        typer.Option(help="Their probability of failing afterwards. Default: the [grid] settings."),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Show the change in yearly risk if a breaker is overhauled or a unit replaced.

    Prints the whole system, then each substation affected, in money a year. Nothing is stored.

    \b
    Examples:
      gridhealth what-if --overhaul CB-12
      gridhealth what-if --replace TR7 --replace TR9 --format csv
    """
    if not (overhaul or replace):
        raise typer.BadParameter("give --overhaul or --replace")
    if probability is not None and not 0 <= probability <= 1:
        raise typer.BadParameter("--probability must be from 0 to 1")
    project = open_project(context)
    from pipeline.jobs.results.what_if import run

    as_of, comparison = run(project, overhaul or [], replace or [], probability)
    for asset_id, kind, before, after in comparison.changes.itertuples(index=False):
        log.info("As of %s, %s %s: probability %.3g -> %.3g", as_of, kind, asset_id, before, after)
    if comparison.may_be_understated:
        log.warning("Some of these risks may be understated: see mart.network_problems.")
    print_records(comparison.risks.round(2).to_dict("records"), format)
