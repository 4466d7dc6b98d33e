"""CGMES, PSS/E, MATPOWER, UCTE and XIIDM files, opened by the optional package pypowsybl."""

import logging
import re
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.networks.model import Network

_CGMES_HINT = "A CGMES model must be one zip of all its profiles, with its boundary files."
_PSSE_VERSIONS = ("32", "33", "35")
# pypowsybl crashes the process if the thread that imported it has ended, as a load's reader does.
_THREAD = ThreadPoolExecutor(1, "pypowsybl")


def read(path: Path, extension: str, breaker_types: set[str]) -> Network:
    """`extension` is the one by which pypowsybl knows the file's format."""
    return _THREAD.submit(_read, path, extension, breaker_types).result()


def _read(path: Path, extension: str, breaker_types: set[str]) -> Network:
    # Its log tells of power flows and other features that are not used here.
    logging.getLogger("powsybl").setLevel(logging.CRITICAL)
    try:
        import pypowsybl
    except ImportError:
        raise GridhealthError(
            "is a network model, and reading it needs pypowsybl: pip install 'gridhealth[networks]'"
        ) from None
    from pipeline.sources.networks.switchgear import connect  # With scipy, which tables can spare.

    if extension == ".zip":
        _check_size(path)
    # pypowsybl goes by a file's name, and would also read its namesakes in the same folder.
    with TemporaryDirectory() as folder:
        copy = Path(folder, "model.mat" if extension == ".m" else f"model{extension}")
        if extension == ".m":
            save_matpower_case(path.read_text("latin-1"), copy)
        else:
            shutil.copyfile(path, copy)
        try:
            model = pypowsybl.network.load(copy, {"matpower.import.ignore-base-voltage": "false"})
        except pypowsybl.PyPowsyblError as error:
            cause = " ".join(str(error).replace(str(copy), path.name).split()).strip(".")
            hint = f" {_CGMES_HINT}" if extension in (".zip", ".xml") else ""
            hint += _psse_hint(path) if extension == ".raw" else ""
            raise GridhealthError(f"cannot be read as a network model: {cause}.{hint}") from error
    return connect(model, breaker_types)


def _psse_hint(path: Path) -> str:
    lines = (line for line in path.read_text("latin-1").splitlines() if not line.startswith("@!"))
    fields = re.split(r"\s*,\s*|\s+", next(lines).partition("/")[0].strip())
    version = fields[2] if len(fields) > 2 and fields[2] else "30 or older"
    if version.partition(".")[0] in _PSSE_VERSIONS:
        return f" Its first line says PSS/E version {version}: check that its records are too."
    return f" It is PSS/E version {version}: save it as version {' or '.join(_PSSE_VERSIONS[1:])}."


def _check_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    if size > max(limits.FREELY_UNPACKED_BYTES, limits.PACKING_RATIO * path.stat().st_size):
        raise GridhealthError(f"unpacks to {size:,} bytes, far more than a network model would.")


def save_matpower_case(script: str, target: Path) -> None:
    """MATPOWER's cases come as scripts, and pypowsybl reads only their saved form. None is run."""
    from scipy.io import savemat

    script = re.sub(r"%.*|\.\.\..*\n", "", script)
    if re.search(r"mpc\.(bus|gen|branch)\s*\(", script):
        raise GridhealthError(
            "is a MATPOWER script that computes its tables. Save it with savecase, as a .mat file."
        )
    case: dict[str, object] = {"version": "2"}
    for name in ("baseMVA", "bus", "gen", "branch"):
        found = re.search(rf"mpc\.{name}\s*=\s*(?:\[([^\]]*)\]|([\d.]+))", script)
        if not found:
            raise GridhealthError(f"is a MATPOWER case with no mpc.{name}.")
        rows = [
            row.replace(",", " ").split() for row in re.split("[;\n]", found[1] or found[2] or "")
        ]
        try:
            case[name] = np.array([row for row in rows if row], dtype=float)
        except ValueError:
            raise GridhealthError(f"mpc.{name} is not a table of plain numbers.") from None
    savemat(target, {"mpc": case})
