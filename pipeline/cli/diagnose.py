"""`diagnose`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli import load
from pipeline.cli.common import config_or_defaults


def diagnose(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    map: load.Map = None,
    set: load.Set = None,
    unit: load.Unit = None,
    values: load.Values = None,
    date_order: load.Order = None,
    decimal: load.Decimal = None,
    encoding: load.Encoding = None,
    separator: load.Separator = None,
    sheet: load.Sheet = None,
    headers: load.Headers = None,
    keep: load.Keep = None,
    skip: load.Skip = None,
    timezone: load.Timezone = None,
    source: load.Like = None,
) -> None:
    """Diagnose any table of gases, with no warehouse: CSV on stdout, a row for each row.

    No ids or dates are needed. With them, each transformer's trend counts too.

    \b
    Examples:
      gridhealth diagnose samples.xlsx
      gridhealth diagnose history.csv --set transformer_id=T1 --date-order dmy
    """
    settings = config_or_defaults(context)
    options = load.describe_source(settings, "chromatography", context.params).read_options()
    from pipeline.jobs.results import diagnose as job

    sys.stdout.write(job.as_csv(job.diagnose_file(settings, file, options)))
