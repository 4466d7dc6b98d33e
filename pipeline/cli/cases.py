"""`cases` and `decide`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli import terminal
from pipeline.cli.common import FormatOption, LanguageOption, date_option, open_project
from pipeline.cli.terminal import Format
from pipeline.words.codes import Decision

_SHOWN = ("case_id", "verdict", "status", "due_on", "days_overdue", "remedy", "decided_by")
_IN_FULL = (
    *("case_id", "transformer_id", "mode", "opened_on", *_SHOWN[1:], "decided_on"),
    *("decision_reason", "until", "closed_on", "rules_verdict", "service_state", "planned_work"),
    "reason",
)


def cases(
    context: typer.Context,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.xlsx", help="Write them to be decided on."),
    ] = None,
    with_closed: Annotated[bool, typer.Option("--all", help="List the closed ones too.")] = False,
    format: FormatOption = Format.table,
    language: LanguageOption = None,
) -> None:
    """List the open cases, the overdue first.

    The workbook has blank columns for decisions, and loads back as the dataset `decisions`.

    \b
    Examples:
      gridhealth cases
      gridhealth cases -o cases.xlsx
      gridhealth load decisions cases.xlsx
    """
    from pipeline.jobs.results import cases as job
    from pipeline.words import reason_of

    project = open_project(context)
    language = language or project.config.report.language
    with project.warehouse():
        found = job.read(project, with_closed=with_closed and not output)
        if output:
            job.write_workbook(project, found, output, language)
            print(f"Wrote {len(found):,} open cases. Next: gridhealth load decisions {output}")
            return
    if format is not Format.table:
        rows = (case | {"reason": reason_of(case).text(language)} for case in found)
        terminal.print_rows(_IN_FULL, ([row[name] for name in _IN_FULL] for row in rows), format)
    elif found:
        names = [*_SHOWN, *(n for n in ("planned_work", "closed_on") if any(c[n] for c in found))]
        terminal.print_rows(names, ([case[name] for name in names] for case in found))
    else:
        print("No open cases")


def decide(
    context: typer.Context,
    id: Annotated[str, typer.Argument(metavar="ID", help="A case, or a transformer with one.")],
    decision: Annotated[Decision, typer.Argument(metavar="accept|defer|override|close")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who answers for it.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why.")],
    until: Annotated[
        date | None, date_option("--until", help="The last day of a deferral or an override.")
    ] = None,
    verdict: Annotated[
        str | None, typer.Option(metavar="WORD", help="For an override, such as watch.")
    ] = None,
    mode: Annotated[
        str | None, typer.Option(metavar="WORD", help="Which of a transformer's cases.")
    ] = None,
    on: Annotated[date | None, date_option("--on", help="When it was made. Default: now.")] = None,
) -> None:
    """Accept, defer, override or close a case, by name and with a reason.

    \b
    Example:
      gridhealth decide TR-01 defer --until 2030-04-30 --by "Asset manager" --reason "Peak season"
    """
    from pipeline.jobs.ingest import decide as job

    asked = job.Asked(id, decision.value, by, reason, until, verdict, mode, on)
    case_id = job.decide(open_project(context), asked)
    print(terminal.one_line(f"Recorded for {case_id}: {decision}. Next: gridhealth score"))
