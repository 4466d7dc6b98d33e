"""What several commands share."""

import logging
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.terminal import Format, one_line
from pipeline.datasets import DATASETS

if TYPE_CHECKING:
    from pipeline.config import Config
    from pipeline.jobs.ingest.batch.loading import Outcome
    from pipeline.project import Project

log = logging.getLogger(__name__)

FormatOption = Annotated[Format, typer.Option("--format", help="How to print the rows.")]


def _language(code: str) -> str:
    from pipeline.words.catalogue import known

    try:
        return known(code)
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


_LANGUAGE_HELP = "Such as en or pt. Default: report.language in the config, else en."
LanguageOption = Annotated[
    str | None, typer.Option(parser=_language, metavar="CODE", help=_LANGUAGE_HELP)
]


def open_project(context: typer.Context) -> "Project":
    from pipeline.project import Project

    return Project.open(context.obj)


def config_or_defaults(context: typer.Context) -> "Config":
    """For the commands that also work outside a project."""
    from pipeline import config

    path = context.obj / config.FILE_NAME
    return config.read(path) if path.is_file() else config.Config()


def date_option(*names: str, help: str) -> Any:
    return typer.Option(*names, parser=_date, metavar="DATE", help=help)


def _date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f'"{text}" is no date: write it as 2024-12-31') from None
    if day.year < 1900:
        raise typer.BadParameter(f"{day} is before 1900")
    return day


def dataset_name(text: str) -> str:
    if text not in DATASETS:
        from pipeline.config import suggest

        raise typer.BadParameter(f'"{text}" is no dataset; {suggest(text, list(DATASETS))}')
    return text


def print_loads(outcomes: Sequence["Outcome"], *, repeats: bool = False) -> None:
    for outcome in outcomes:
        tally = outcome.tally
        if outcome.error or (outcome.is_repeat and not repeats):
            continue
        if outcome.is_repeat:
            result = f"already loaded as batch {outcome.batch_id}, so nothing changed"
        else:
            result = (
                f"batch {outcome.batch_id}: {tally.read:,} read, {tally.loaded:,} loaded, "
                f"{tally.unchanged:,} unchanged, {tally.rejected:,} rejected"
                + (f", {tally.removed:,} removed" if tally.removed else "")
                + (f", {tally.registered:,} assets registered" if tally.registered else "")
            )
        print(one_line(f"{outcome.origin} -> {outcome.dataset}, {result}"))
