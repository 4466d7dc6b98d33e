"""`explain`: one asset on one screen. Each score has its part in the module of its name."""

import shutil
import textwrap
from datetime import date
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.common import date_option, open_project
from pipeline.cli.terminal import one_line
from pipeline.jobs.scoring.registry import SCORES

if TYPE_CHECKING:
    from pipeline.jobs.results.explain import Explanation

_MARGIN = 13


def explain(
    context: typer.Context,
    asset_id: Annotated[str, typer.Argument(metavar="ID", help="Its id, or an alias.")],
    as_of: Annotated[
        date | None, date_option("--as-of", help="Default: the newest date scored.")
    ] = None,
) -> None:
    """Why an asset ranks where it does, what changed since its last score, and what to do.

    \b
    Example:
      gridhealth -C fleet explain TR11
    """
    from pipeline.jobs.results import explain as job

    found = job.read(open_project(context), asset_id, as_of)
    width = max(shutil.get_terminal_size((120, 24)).columns, 60)
    print(one_line(_title(found)), end="\n\n")
    previous = None
    for part in ("standing", "data", "changes", *SCORES):
        for heading, text in import_module(f"{__name__}.{part}").lines(found):
            start = ("" if heading == previous else heading).ljust(_MARGIN)
            indent = " " * (_MARGIN + 2)
            print(
                textwrap.fill(one_line(text), width, initial_indent=start, subsequent_indent=indent)
            )
            previous = heading


def _title(found: "Explanation") -> str:
    asset = found.asset
    facts = (
        asset["kind"] if asset["provenance"] == "own" else f"{asset['provenance']} {asset['kind']}",
        asset["substation"],
        asset["rated_mva"] and f"{asset['rated_mva']:g} MVA",
        asset["voltage_kv"] and f"{asset['voltage_kv']:g} kV",
        asset["length_km"] and f"{asset['length_km']:g} km",
        asset["commissioned_on"] and f"in service since {asset['commissioned_on'].year}",
    )
    return f"{asset['asset_id']}: {', '.join(filter(None, facts))}. As of {found.now.as_of}"
