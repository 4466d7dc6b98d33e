"""Network models, as the datasets network_components and network_links."""

import logging
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pipeline.errors import GridhealthError
from pipeline.sources.networks import pandapower, powsybl

log = logging.getLogger(__name__)

# How each format begins, by the extension under which it is read.
_STARTS = {
    ".json": rb'\s*\{.*"pandapowerNet"',
    ".xiidm": rb"\s*<.*/schema/iidm/",
    ".xml": rb"\s*<.*iec\.ch/TC57/",
    ".mat": rb"MATLAB 5\.0 MAT-file",
    ".m": rb"(%[^\n]*\n|\s)*function\s+mpc\s*=",
    ".rawx": rb'\s*\{.*"network"\s*:\s*\{\s*"caseid"',
    ".uct": rb"##C \d{4}\.\d\d\.\d\d",
}
# Nothing but its name tells PSS/E's first line from a table's.
_PSSE_START = rb"(@![^\n]*\n)*\s*[01][\s,]+[\d.]+[\s,/]"
_ZIPPED = (".xml", ".zip", ".xiidm", ".raw", ".rawx", ".uct", ".mat")
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}


def is_network(path: Path) -> bool:
    return _format_of(path) is not None


def read_network(
    path: Path, breaker_types: Sequence[str], assume_breakers: bool = False
) -> dict[str, pd.DataFrame]:
    """Both datasets, of what is in service.

    A closed switch of one of `breaker_types` is a breaker, any other closed switch a plain link,
    and an open one a `switch` with `is_open`.
    """
    extension = _format_of(path)
    if extension is None:
        raise GridhealthError("is not a network model that can be read.")
    types = {name.strip().casefold() for name in breaker_types}
    if extension == ".json":
        network = pandapower.read(path, types)
    else:
        network = powsybl.read(path, extension, types)
    if not network.components:
        raise GridhealthError("is a network model with no equipment in service.")
    if assume_breakers:
        network.assume_breakers()
    elif "breaker" not in map(network.kind, network.components):
        log.warning(
            "%s has no breakers, so any fault takes all that is connected to it. To put one at "
            "each end of its lines and transformers, load both datasets with --assume-breakers "
            "(assume_breakers = true in a source).",
            path.name,
        )
    return network.frames()


def _format_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            head = file.read(4096).removeprefix(b"\xef\xbb\xbf")
        if head.startswith(b"PK"):
            with zipfile.ZipFile(path) as archive:
                names = set(archive.namelist())
            has_model = any(name.lower().endswith(_ZIPPED) for name in names)
            return ".zip" if has_model and not names & _OFFICE_PARTS else None
    except (OSError, ValueError, RuntimeError, zipfile.BadZipFile):
        return None
    if path.suffix.lower() == ".raw" and re.match(_PSSE_START, head):
        return ".raw"
    return next((name for name, start in _STARTS.items() if re.match(start, head, re.S)), None)
