"""`bayesnet`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.common import open_project


class NetworkFormat(StrEnum):
    bif = "bif"
    xmlbif = "xmlbif"


def bayesnet(
    context: typer.Context,
    format: Annotated[NetworkFormat, typer.Option(help="The file format.")] = NetworkFormat.xmlbif,
    published: Annotated[
        bool, typer.Option("--published", help="Dias's network as published, with uniform priors.")
    ] = False,
) -> None:
    """Export the reliability network as XMLBIF or BIF, on stdout.

    In a project it has that project's weights and its fleet's priors.

    \b
    Example:
      gridhealth -C fleet bayesnet --format bif > reliability.bif
    """
    from pipeline import config

    in_project = context.obj != Path() or Path(config.FILE_NAME).is_file()
    project = open_project(context) if in_project else None
    from pipeline.jobs.results.bayesnet import network_text

    print(network_text(project, format.value, published=published))
