"""`connect`."""

import re
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli import load, terminal
from pipeline.cli.common import dataset_name, open_project

if TYPE_CHECKING:
    import pandas as pd

    from pipeline.sources.refusal import Cause, Settings


class _Terminal:
    def __init__(self, may_ask: bool) -> None:
        self.may_ask = may_ask

    def say(self, text: str) -> None:
        print("\n".join(map(terminal.one_line, text.split("\n"))), flush=True)

    def show(self, rows: "pd.DataFrame") -> None:
        cells = rows.astype(object).where(rows.notna(), None)
        terminal.print_rows(list(rows), cells.itertuples(index=False))

    def confirm(self, question: str) -> bool:
        return typer.confirm(terminal.one_line(question).strip(), default=None)

    def choose(self, cause: "Cause") -> "Settings":
        # The rest of the message names the flags that the choices below stand for.
        self.say(re.split(r"(?<=\.) (?=[A-Z])|: say which", cause.text)[0])
        remedy = cause.remedies[0]
        if len(cause.remedies) > 1:
            choices = {str(number): each for number, each in enumerate(cause.remedies, 1)}
            for number, each in choices.items():
                self.say(f"  {number}. {each.label}")
            while (typed := typer.prompt("Which?", prompt_suffix=" ").strip()) not in choices:
                self.say(f"Type a number from 1 to {len(choices)}.")
            remedy = choices[typed]
        if callable(remedy.settings):
            return remedy.settings(typer.prompt(terminal.one_line(f"Type {remedy.label}")).strip())
        return remedy.settings


def connect(
    context: typer.Context,
    place: Annotated[str, typer.Argument(metavar="FILE|URL")],
    yes: Annotated[
        bool, typer.Option("--yes", help="Ask nothing, and fail rather than guess.")
    ] = False,
    dataset: Annotated[
        list[str] | None,
        typer.Option(parser=dataset_name, metavar="NAME", help="Connect only such datasets."),
    ] = None,
    table: Annotated[str | None, typer.Option(metavar="NAME", help="A database's table.")] = None,
    query: Annotated[str | None, typer.Option(metavar="SQL", help="Or a query on it.")] = None,
    map: load.Map = None,
    set: load.Set = None,
    unit: load.Unit = None,
    values: load.Values = None,
    date_order: load.Order = None,
    decimal: load.Decimal = None,
    encoding: load.Encoding = None,
    separator: load.Separator = None,
    sheet: load.Sheet = None,
    timezone: load.Timezone = None,
    headers: load.Headers = None,
    keep: load.Keep = None,
    skip: load.Skip = None,
    good_quality: load.GoodQuality = None,
    assume_breakers: load.AssumeBreakers = False,
    source: load.Like = None,
    register_assets: load.Register = False,
    system: load.System = None,
) -> None:
    """Work out how to read a file or a database, and add it to gridhealth.toml.

    It finds the datasets, shows the first rows as they would load, and asks only what it cannot
    tell. It loads nothing: `run` does.

    \b
    Examples:
      gridhealth connect laboratory.xlsx
      gridhealth connect monitor.csv --set transformer_id=T1 --yes
      gridhealth connect 'postgresql://reader:${PASSWORD}@localhost/lims' --table samples
    """
    project = open_project(context)
    flags = load.settings_of(project.config, context.params)
    from pipeline.jobs.ingest.connect import run as job

    job.connect(project, job.Target(place, table, query), dataset or (), flags, _Terminal(not yes))
    print("Next: gridhealth run")
