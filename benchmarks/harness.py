"""What the whole-process benchmarks share: synthetic projects, and a stopwatch."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute
import pyarrow.csv

from pipeline.demo import fleet
from pipeline.demo.timeline import TIMEZONE
from pipeline.jobs.admin import init
from pipeline.jobs.results.notify import destinations
from pipeline.local_time import start_of
from pipeline.project import Project
from pipeline.warehouse.connection import URL_VARIABLE, Warehouse

# Synthetic fleets stay out of the user's warehouse, and their alarms out of the duty channel.
os.environ.pop(URL_VARIABLE, None)
destinations.forget()

USUAL_UNITS = 290
LAST_DAY = date(2025, 6, 30)
"""The day of the new night. The history ends the day before."""

_STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_mb: float


def timed(*command: str | Path) -> Usage:
    """Wall time and peak memory of a whole process."""
    # A process inherits its parent's peak, so a small one stands between.
    done = subprocess.run([sys.executable, "-c", _STOPWATCH, *command], capture_output=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stderr[-3000:].decode(errors='replace')}")
    seconds, peak = map(float, done.stdout.split())
    return Usage(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3))


def gridhealth(project: Path, *arguments: object) -> Usage:
    return timed(sys.executable, "-m", "pipeline", "-C", project, *map(str, arguments))


@contextmanager
def running_project() -> Iterator[tuple[Path, Warehouse]]:
    """A new project whose embedded warehouse stays up, as a production one does."""
    with tempfile.TemporaryDirectory(prefix="gridhealth-benchmark-") as folder:
        root = Path(folder)
        init.create(root)
        # The report is timed apart.
        config = f'timezone = "{TIMEZONE}"\n[report]\nrefresh = false\n'
        (root / "gridhealth.toml").write_text(config)
        with Project.open(root).warehouse() as warehouse:
            yield root, warehouse


def write_records(root: Path, units: int) -> None:
    """Every dataset but loading, into the inboxes."""
    for name, rows in fleet.generate(units, today=LAST_DAY, loading_days=0).items():
        if name != "loading":
            rows.to_csv(root / "inbox" / name / "synthetic.csv", index=False)


def write_loading(units: int, days: int, history: Path, night: Path) -> None:
    """Hourly loading: `days` of it before LAST_DAY in one file, and that day in another."""
    transformers = fleet.generate(units, today=LAST_DAY, loading_days=0)["transformers"]
    midnight = start_of(LAST_DAY, TIMEZONE)
    with history.open("wb") as old, night.open("wb") as new:
        for block in fleet.hourly_loading(transformers, LAST_DAY + timedelta(days=1), days + 1):
            is_old = block["measured_at"] < midnight
            for file, rows in ((old, block[is_old]), (new, block[~is_old])):
                if not file.tell():
                    file.write(",".join(rows.columns).encode() + b"\n")
                options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
                pyarrow.csv.write_csv(_with_iso_times(rows), file, options)


def _with_iso_times(rows: pd.DataFrame) -> pa.Table:
    table = pa.Table.from_pandas(rows, preserve_index=False)
    seconds = table["measured_at"].cast(pa.timestamp("s")).cast(pa.string())
    times = pyarrow.compute.binary_join_element_wise(seconds, "Z", "")
    return table.set_column(1, "measured_at", times).combine_chunks()
