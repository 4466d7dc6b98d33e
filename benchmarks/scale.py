"""Whole runs at the usual size and at ten times it: first run, night, backfill and queries."""

import statistics
import tempfile
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

import pandas as pd

from benchmarks import harness, report
from benchmarks.harness import LAST_DAY, USUAL_UNITS, gridhealth
from pipeline.warehouse.connection import Warehouse

_EVE = LAST_DAY - timedelta(days=1)
_QUERIES = {
    "priority_list": "SELECT * FROM mart.maintenance_priority ORDER BY rank",
    "unit_history": "SELECT * FROM mart.transformer_reliability_history r "
    "JOIN mart.transformer_life_history USING (as_of, transformer_id) "
    "WHERE transformer_id = 'SYN-T0100' ORDER BY as_of",
    "unit_thermal": "SELECT * FROM mart.thermal_ageing WHERE transformer_id = 'SYN-T0100'",
}

Extras = Callable[[Path, Warehouse], dict[str, float]]


def _runs(name: str, units: int, days: int, extras: Extras | None = None) -> dict[str, float]:
    with harness.running_project() as (root, warehouse):
        harness.write_records(root, units)
        inbox = root / "inbox" / "loading"
        harness.write_loading(units, days, inbox / "history.csv", root / "night.csv")
        first = gridhealth(root, "run", "--as-of", _EVE)
        (root / "night.csv").rename(inbox / "night.csv")
        night = gridhealth(root, "run", "--as-of", LAST_DAY)
        figures = {
            "first_run_seconds": first.seconds,
            "night_seconds": night.seconds,
            "peak_mb": max(first.peak_mb, night.peak_mb),
        } | (extras(root, warehouse) if extras else {})
    return {f"{name}_{key}": value for key, value in figures.items()}


def _backfill(root: Path, warehouse: Warehouse) -> dict[str, float]:
    one = _scoring_seconds(root)
    months = ("--from", "2015-06-01", "--to", "2025-05-31", "--every", "month")
    all_120 = gridhealth(root, "backfill", *months).seconds
    return {"one_date_seconds": one, "backfill_seconds": all_120, "backfill_times": all_120 / one}


def _scoring_seconds(root: Path) -> float:
    return statistics.median(gridhealth(root, "score", "--as-of", _EVE).seconds for _ in range(3))


def _thirty_years(root: Path) -> dict[str, float]:
    """The scoring, before and after the samples are repeated back to commissioning or 30 years."""
    figures = {"scoring_seconds": _scoring_seconds(root), "samples": 0, "older_samples": 0}
    registry = pd.read_csv(root / "inbox/transformers/synthetic.csv", index_col="transformer_id")
    commissioned = pd.to_datetime(registry["commissioned_on"], utc=True)
    for name in ("chromatography", "oil_tests"):
        samples = pd.read_csv(root / "inbox" / name / "synthetic.csv", parse_dates=["sampled_at"])
        older = pd.concat(
            samples.assign(sampled_at=samples["sampled_at"] - pd.Timedelta(days=days))
            for days in (3660, 7320)
        )
        older = older[older["sampled_at"] > older["transformer_id"].map(commissioned)]
        older.to_csv(root / "older.csv", index=False)
        gridhealth(root, "load", name, root / "older.csv")
        figures["samples"] += len(samples)
        figures["older_samples"] += len(older)
    gridhealth(root, "score", "--as-of", _EVE)  # It diagnoses the older samples, once.
    return figures | {"thirty_years_scoring_seconds": _scoring_seconds(root)}


def _queries(root: Path, warehouse: Warehouse) -> dict[str, float]:
    year = ("--from", "2024-06-01", "--to", "2025-05-31", "--every", "month")
    figures = {"backfill_peak_mb": gridhealth(root, "backfill", *year).peak_mb}
    for name, query in _QUERIES.items():
        figures[f"{name}_ms"] = 1000 * statistics.median(_ask(warehouse, query) for _ in range(5))
    for command in (["--help"], ["status"], ["sql", _QUERIES["priority_list"] + " LIMIT 10"]):
        seconds = statistics.median(gridhealth(root, *command).seconds for _ in range(5))
        figures[f"{command[0].strip('-')}_seconds"] = seconds
    return figures | report.measure_project(root) | _thirty_years(root)


def _ask(warehouse: Warehouse, query: str) -> float:
    with warehouse.transaction(read_only=True) as transaction:
        start = time.perf_counter()
        assert transaction.rows(query)
        return time.perf_counter() - start


def _demo() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        demo = gridhealth(Path(folder), "demo")
    return {"demo_seconds": demo.seconds, "demo_peak_mb": demo.peak_mb}


def measure() -> dict[str, float]:
    figures = {
        **_demo(),
        **_runs("usual", USUAL_UNITS, 365, _backfill),
        **_runs("four_years", USUAL_UNITS, 4 * 365),
        **_runs("large", 10 * USUAL_UNITS, 365, _queries),
    }
    first = figures["large_first_run_seconds"]
    return figures | {
        "large_night_share": figures["large_night_seconds"] / first,
        "large_times_usual": first / figures["usual_first_run_seconds"],
    }
