"""`load` and `check`, and the reading options that they share."""

import re
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.common import config_or_defaults, dataset_name, open_project, print_loads

if TYPE_CHECKING:
    from pipeline.config import Config, Source


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


DatasetArgument = Annotated[
    str, typer.Argument(parser=dataset_name, metavar="DATASET", help="Such as chromatography.")
]
Map = Annotated[list[str] | None, _option("--map", "HEADER=COLUMN", "Their header is our column.")]
Set = Annotated[
    list[str] | None, _option("--set", "COLUMN=VALUE", "A constant; {row} is the row's number.")
]
Unit = Annotated[list[str] | None, _option("--unit", "COLUMN=UNIT", "The unit of their column.")]
Values = Annotated[
    list[str] | None, _option("--values", "COLUMN:THEIRS=OURS", "Their word is our value.")
]
Order = Annotated[DateOrder | None, typer.Option("--date-order", help="Day or month first.")]
Decimal = Annotated[
    list[str] | None, _option("--decimal", "[COLUMN=]MARK", "The decimal mark: . or ,")
]
Headers = Annotated[str | None, _option("--headers", "NAME,...", "Of a file that has no header.")]
Keep = Annotated[list[str] | None, _option("--keep", "HEADER=WORD", "Read only such rows.")]
Skip = Annotated[list[str] | None, _option("--skip", "HEADER=WORD", "Leave out such rows.")]
GoodQuality = Annotated[
    list[str] | None, _option("--good-quality", "FLAG", "A flag that means a good reading.")
]
AssumeBreakers = Annotated[
    bool,
    typer.Option("--assume-breakers", help="Give a network's branches the breakers they lack."),
]
System = Annotated[
    str | None, _option("--system", "NAME", "The system in aliases whose ids the file uses.")
]
Encoding = Annotated[str | None, _option("--encoding", "NAME", "Such as cp1252.")]
Separator = Annotated[str | None, _option("--separator", "CHARACTER", "Between the columns.")]
Sheet = Annotated[str | None, _option("--sheet", "NAME", "The workbook's sheet.")]
Timezone = Annotated[str | None, _option("--timezone", "ZONE", "Of times that state none.")]
Like = Annotated[
    str | None, _option("--source", "NAME", "Read it as [sources.NAME] in gridhealth.toml is read.")
]
Register = Annotated[
    bool, typer.Option("--register-assets", help="Add the ids that the registry lacks.")
]


def load(
    context: typer.Context,
    dataset: DatasetArgument,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    map: Map = None,
    set: Set = None,
    unit: Unit = None,
    values: Values = None,
    date_order: Order = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    separator: Separator = None,
    sheet: Sheet = None,
    timezone: Timezone = None,
    headers: Headers = None,
    keep: Keep = None,
    skip: Skip = None,
    good_quality: GoodQuality = None,
    assume_breakers: AssumeBreakers = False,
    source: Like = None,
    register_assets: Register = False,
    system: System = None,
    force: Annotated[
        bool, typer.Option("--force", help="Apply it even if it is old or has been corrected.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="These files are the whole network.")
    ] = False,
) -> None:
    """Load files now. Bad rows go to quarantine while the good ones load.

    \b
    Examples:
      gridhealth load transformers registry.xlsx
      gridhealth load chromatography lab.csv --map "Equipamento=transformer_id" --date-order dmy
      gridhealth load chromatography monitor.csv --set transformer_id=T1 --register-assets
    """
    project = open_project(context)
    described = describe_source(project.config, dataset, context.params)
    from pipeline.jobs.ingest import load as job

    outcomes = job.load_by_hand(project, described, files, force=force, replace_all=replace)
    print_loads(outcomes, repeats=True)
    job.raise_failures(outcomes)


def check(
    context: typer.Context,
    dataset: DatasetArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    map: Map = None,
    set: Set = None,
    unit: Unit = None,
    values: Values = None,
    date_order: Order = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    separator: Separator = None,
    sheet: Sheet = None,
    timezone: Timezone = None,
    headers: Headers = None,
    keep: Keep = None,
    skip: Skip = None,
    good_quality: GoodQuality = None,
    assume_breakers: AssumeBreakers = False,
    source: Like = None,
    register_assets: Register = False,
) -> None:
    """A dry run with no warehouse: canonical CSV on stdout, problems on stderr.

    It exits 1 if the file would be refused, or if nothing of it would load.

    \b
    Example:
      gridhealth check chromatography lab.csv --date-order dmy
    """
    settings = config_or_defaults(context)
    described = describe_source(settings, dataset, context.params)
    from pipeline.jobs.ingest.dry_run import canonical_csv

    sys.stdout.writelines(canonical_csv(settings, described, file))


def describe_source(config: "Config", dataset: str, flags: dict[str, Any]) -> "Source":
    from pydantic import ValidationError

    from pipeline.config import Source, explain

    for path in map(str, flags.get("files") or [flags.get("file", "")]):
        # As a path, a URL has lost one of its slashes.
        if re.match(r"(?i)\w\w+:/|.+\.(zip|tar|tgz|gz|bz2|xz)/", path) and not Path(path).exists():
            raise typer.BadParameter("for a URL or an archive's member, use `gridhealth connect`")
    try:
        return Source(dataset=dataset, files="", **settings_of(config, flags))
    except ValidationError as error:
        raise typer.BadParameter(explain(error)) from None


def settings_of(config: "Config", flags: dict[str, Any]) -> dict[str, Any]:
    """The flags as a source's keys: on top of a configured one's, if --source names it."""
    from pipeline.config import suggest

    settings: dict[str, Any] = {}
    if name := flags.get("source"):
        if name not in config.sources:
            hint = suggest(name, list(config.sources)) if config.sources else "it has none"
            raise typer.BadParameter(f'gridhealth.toml has no source "{name}"; {hint}')
        like = config.sources[name]
        settings = like.read_options().model_dump(exclude_unset=True)
        settings |= {"system": like.system or name, "register_assets": like.register_assets}
    for key in ("date_order", "encoding", "separator", "sheet", "timezone", "system"):
        if flags.get(key):
            settings[key] = str(flags[key])
    for key in ("register_assets", "assume_breakers"):
        if flags.get(key):
            settings[key] = True
    if flags.get("headers"):
        settings["headers"] = flags["headers"].split(",")
    if flags.get("good_quality"):
        settings["good_quality"] = list(flags["good_quality"])
    for text in flags.get("decimal") or ():
        column, _, mark = text.rpartition("=")
        marks = settings.get("decimal") or {}
        marks = {"*": marks} if isinstance(marks, str) else marks
        marks[column or "*"] = mark
        settings["decimal"] = mark if list(marks) == ["*"] else marks
    for key in ("keep", "skip"):
        for text in flags.get(key) or ():
            header, word = _split(text, "=", key)
            settings.setdefault(key, {}).setdefault(header, []).append(word)
    for flag, key in (("map", "map"), ("set", "set"), ("unit", "units")):
        for text in flags.get(flag) or ():
            # Their header may hold an equals sign, and so may a constant; our columns never do.
            left, right = _split(text, "=", flag, from_right=flag == "map")
            settings.setdefault(key, {})[left] = right
    for text in flags.get("values") or ():
        column, words = _split(text, ":", "values")
        theirs, ours = _split(words, "=", "values", from_right=True)
        settings.setdefault("values", {}).setdefault(column, {})[theirs] = ours
    return settings


def _split(text: str, mark: str, flag: str, *, from_right: bool = False) -> tuple[str, str]:
    left, found, right = text.rpartition(mark) if from_right else text.partition(mark)
    if not (found and left):
        raise typer.BadParameter(f'--{flag} "{text}" lacks its "{mark}": see --help')
    return left.strip(), right.strip()
