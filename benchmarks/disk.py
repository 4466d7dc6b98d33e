"""What a failing file, a history sent again, and a million quarantined rows cost."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import harness
from pipeline.config import Source
from pipeline.jobs.ingest import load, steps
from pipeline.project import Project
from pipeline.warehouse.connection import Warehouse

TRANSFORMERS = [f"T{number}" for number in range(100)]
NIGHTS = 3
_SOURCE = '[sources.scada]\ndataset = "loading"\nfiles = "history.csv"\n'


def _write(path: Path, hours: int, ambient_c: float = 25) -> None:
    """By transformer and then by time, so that a new day is spread all through the file."""
    times = [f"{datetime(2020, 1, 1) + timedelta(hours=hour):%FT%TZ}" for hour in range(hours)]
    noise = np.random.default_rng(1).random((hours, len(TRANSFORMERS))).T.ravel()
    rows = {
        "transformer_id": np.repeat(TRANSFORMERS, hours),
        "measured_at": times * len(TRANSFORMERS),
        "load_mva": (20 + 20 * noise).round(2),
        "ambient_c": (ambient_c + 9 * noise).round(1),
        "top_oil_c": (50 + 20 * noise).round(1),
    }
    pd.DataFrame(rows).to_csv(path, index=False)


def _megabytes(warehouse: Warehouse) -> float:
    with warehouse.transaction() as transaction:
        return transaction.value("SELECT pg_database_size(current_database())") / 1e6


def _register(root: Path) -> None:
    (path := root / "registry.csv").write_text("\n".join(["transformer_id", *TRANSFORMERS, ""]))
    load.load_by_hand(Project.open(root), Source(dataset="transformers", files=""), [path])


def _growth_a_night(hours: list[int], ambient_c: float) -> float:
    """After the first night."""
    with harness.running_project() as (root, warehouse):
        (root / "gridhealth.toml").write_text(_SOURCE)
        _register(root)
        sizes = []
        for count in hours:
            _write(root / "history.csv", count, ambient_c)
            steps.load_all(Project.open(root))
            sizes.append(_megabytes(warehouse))
    return (sizes[-1] - sizes[0]) / NIGHTS


def _first_load(hours: int, *, is_registered: bool) -> tuple[float, float]:
    with harness.running_project() as (root, warehouse):
        if is_registered:
            _register(root)
        _write(root / "history.csv", hours)
        before = _megabytes(warehouse)
        usage = harness.gridhealth(root, "load", "loading", root / "history.csv")
        return usage.seconds, _megabytes(warehouse) - before


def measure(rows: int = 1_000_000) -> dict[str, float]:
    hours = rows // len(TRANSFORMERS)
    loaded, quarantined = (_first_load(hours, is_registered=known) for known in (True, False))
    return {
        "failing_file_mb_a_night": _growth_a_night([hours // 10] * (NIGHTS + 1), ambient_c=77),
        "history_again_mb_a_night": _growth_a_night(
            [hours + 24 * n for n in range(NIGHTS + 1)], 25
        ),
        "loaded_seconds": loaded[0],
        "loaded_mb": loaded[1],
        "quarantined_seconds": quarantined[0],
        "quarantined_mb": quarantined[1],
        "quarantined_times_loaded": quarantined[0] / loaded[0],
    }
