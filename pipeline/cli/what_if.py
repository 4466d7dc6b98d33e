"""`what-if`."""

import logging
import math
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.common import FormatOption, open_project
from pipeline.cli.terminal import Format, print_records

if TYPE_CHECKING:
    from pipeline.methods.plan.plan import Plan

log = logging.getLogger(__name__)


def _share(text: str) -> float:
    """A bare 5 is refused: it could be meant as 5% or as 500%."""
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not -1 <= share <= (10 if text.endswith("%") else 1):
        raise typer.BadParameter("give a share from -1 to 1, such as 0.2, or a percentage: 20%")
    return share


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
    spare: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="Hold one more spare for this transformer or group. May repeat."
        ),
    ] = None,
    load_growth: Annotated[
        float | None,
        typer.Option(
            parser=_share, metavar="SHARE", help="Raise every load, such as by 0.2 or 20%."
        ),
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(
            metavar="MONEY", help="Plan for this yearly budget, and do the first year's jobs."
        ),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Show the change in yearly risk with work done, a spare, more load or another budget.

    Prints the whole system, then each substation affected, in money a year: equipment and lost
    supply together, then the supply alone. Nothing is stored.

    \b
    Examples:
      gridhealth what-if --overhaul CB-12
      gridhealth what-if --replace TR7 --replace TR9 --format csv
      gridhealth what-if --spare TR7 --load-growth 20%
      gridhealth what-if --budget 5000000
    """
    if not (overhaul or replace or spare) and load_growth is None and budget is None:
        raise typer.BadParameter("give --overhaul, --replace, --spare, --load-growth or --budget")
    if probability is not None and not 0 <= probability <= 1:
        raise typer.BadParameter("--probability must be from 0 to 1")
    if budget is not None and not budget >= 0:
        raise typer.BadParameter("--budget must be 0 or more")
    project = open_project(context)
    from pipeline.jobs.results.what_if import run
    from pipeline.methods.risk.what_if import Scenario

    found = run(
        project,
        Scenario(overhaul or [], replace or [], probability, spare or [], load_growth or 0, budget),
    )
    for asset_id, kind, before, after in found.changes.itertuples(index=False):
        log.info(
            "As of %s, %s %s: probability %.3g -> %.3g", found.as_of, kind, asset_id, before, after
        )
    if found.plan:
        _describe(found.plan)
    if found.may_be_understated:
        log.warning("Some of these risks may be understated: see mart.network_problems.")
    risks = found.risks.round(2).astype(object)
    print_records(risks.where(risks.notna(), None).to_dict("records"), format)


def _describe(plan: "Plan") -> None:
    for totals in plan.work_plan_summary.to_dict("records"):
        if share := totals["placeholder_share"]:
            log.warning("%s of this plan's cost rests on placeholder prices.", f"{share:.0%}")
    for job in plan.first_year_jobs.to_dict("records"):
        over = ", over budget" * job["is_over_budget"]
        log.info("%s", "{year}: {remedy}, {asset_id}, for {cost:,.0f}".format(**job) + over)
    for totals in plan.work_plan_summary.to_dict("records"):
        text = (
            "Up to {last_year}, {jobs} jobs cost {cost:,.0f}, remove {total_risk_removed:,.0f} of "
            "risk and leave {risk_left:,.0f}, all discounted. Assets whose work finds no money by "
            "its date: {jobs_waiting}."
        )
        log.info("%s", text.format(**totals))
