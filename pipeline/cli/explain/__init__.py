"""`explain`: all that is known of one asset. Each score has its part in the module of its name."""

import shutil
import textwrap
from datetime import date
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.common import LanguageOption, date_option, open_project
from pipeline.cli.terminal import one_line
from pipeline.jobs.scoring.registry import SCORES
from pipeline.words import Message, figure, joined, say

if TYPE_CHECKING:
    from pipeline.jobs.results.explain import Explanation

_MARGIN = 13
_INDENT = " " * (_MARGIN + 2)
_UNITS = {"rated_mva": "MVA", "voltage_kv": "kV", "length_km": "km"}


def explain(
    context: typer.Context,
    asset_id: Annotated[str, typer.Argument(metavar="ID", help="Its id, or an alias.")],
    as_of: Annotated[
        date | None, date_option("--as-of", help="Default: the newest date scored.")
    ] = None,
    language: LanguageOption = None,
    whole_timeline: Annotated[
        bool, typer.Option("--timeline", help="Show a transformer's whole timeline.")
    ] = False,
) -> None:
    """Why an asset ranks where it does, what changed since its last score, and what to do.

    \b
    Example:
      gridhealth -C fleet explain TR11
    """
    from pipeline.cli.explain import timeline
    from pipeline.jobs.results import explain as job

    project = open_project(context)
    found = job.read(project, asset_id, as_of)
    language = language or project.config.report.language
    width = max(shutil.get_terminal_size((120, 24)).columns, 60)
    print(one_line(_title(found).text(language)), end="\n\n")
    previous = None
    names = ("standing", "data", "changes", *SCORES)
    parts = [import_module(f"{__name__}.{name}").lines(found) for name in names]
    for part in (*parts, timeline.lines(found, whole_timeline)):
        for heading, said in part:
            name = "" if heading == previous else say(f"explain.headings.{heading}").text(language)
            text, start = one_line(said.text(language)), f"{name} ".ljust(_MARGIN)
            print(textwrap.fill(text, width, initial_indent=start, subsequent_indent=_INDENT))
            previous = heading


def _title(found: "Explanation") -> Message:
    asset = found.asset
    kind = say(f"labels.kinds.{asset['kind']}")
    provenance = say(f"labels.provenance.{asset['provenance']}")
    is_own = asset["provenance"] == "own"
    facts = (
        kind if is_own else say("explain.sample", kind=kind, provenance=provenance),
        asset["substation"],
        *(joined([figure(asset[n], "g"), unit], " ") for n, unit in _UNITS.items() if asset[n]),
        asset["commissioned_on"] and say("explain.since", year=asset["commissioned_on"].year),
    )
    return say("explain.title", **asset, facts=joined(filter(None, facts)), day=found.now.as_of)
