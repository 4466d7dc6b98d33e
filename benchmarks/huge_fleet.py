"""100,000 transformers with ten years of gas and oil: by the command, and on two Celery workers.

It takes over half an hour, and needs Linux and redis-server.
"""

import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from benchmarks import harness
from benchmarks.harness import LAST_DAY, gridhealth
from pipeline.demo import laboratory, units
from pipeline.warehouse.connection import Warehouse
from tests.dags import compose
from tests.dags import harness as airflow
from tests.workspace import RESULT_COLUMNS

Checksums = dict[str, list[int]]

_SEED = 1


def _write_records(root: Path, transformers: int) -> int:
    """Gives the number of samples."""
    fleet = units.draw(transformers, LAST_DAY, _SEED)
    gas, oil = laboratory.samples(fleet, LAST_DAY, np.random.default_rng(_SEED))
    datasets = {"transformers": units.registry(fleet), "chromatography": gas, "oil_tests": oil}
    for name, rows in datasets.items():
        rows.to_csv(root / "inbox" / name / "synthetic.csv", index=False)
    return len(gas) + len(oil)


def _checksums(warehouse: Warehouse) -> Checksums:
    with warehouse.transaction(read_only=True) as transaction:
        return {
            table["name"]: transaction.value(
                f"SELECT ARRAY[count(*), sum(hashtextextended(ROW({table['columns']})::text, 0))] "
                f"FROM {table['name']}"
            )
            for table in transaction.rows(RESULT_COLUMNS)
        }


def _by_command(transformers: int) -> tuple[dict[str, float], Checksums]:
    with harness.running_project() as (root, warehouse):
        samples = _write_records(root, transformers)
        first, again = (gridhealth(root, "run", "--as-of", LAST_DAY) for _ in range(2))
        figures = {
            "samples": samples,
            "first_run_seconds": first.seconds,
            "second_run_seconds": again.seconds,
            "peak_mb": max(first.peak_mb, again.peak_mb),
        }
        return figures, _checksums(warehouse)


def _on_celery(transformers: int) -> tuple[dict[str, float], Checksums]:
    """docker-compose.yml's services, as plain processes."""
    with harness.running_project() as (root, warehouse), tempfile.TemporaryDirectory() as folder:
        _write_records(root, transformers)
        with (root / "gridhealth.toml").open("a") as config:
            config.write("\n[schedule]\nshards = 2\n")
        with closing(warehouse.connect()) as connection:
            connection.autocommit = True
            connection.cursor().execute("CREATE DATABASE airflow")
        stack = compose.Stack(
            Path(folder),
            SimpleNamespace(root=root, url=warehouse.url),
            warehouse.url.rpartition("/")[0] + "/airflow",
            {"AIRFLOW__SCHEDULER__USE_JOB_SCHEDULE": "False", "TASKS_PER_WORKER": "1"},
        )
        try:
            figures = _run_the_dag(stack)
        finally:
            airflow.kill(stack.everything())
        return figures, _checksums(warehouse)


def _run_the_dag(stack: compose.Stack) -> dict[str, float]:
    stack.start_with_workers("ab")
    api = stack.api()
    start, peak_kb = time.perf_counter(), 0
    api("dags/gridhealth_nightly/dagRuns", {"logical_date": f"{LAST_DAY}T00:00:00Z"})
    while (state := api.runs()[0]["state"]) not in ("success", "failed"):
        for process in stack.everything():
            with suppress(OSError, IndexError):  # It has just ended.
                status = Path(f"/proc/{process.pid}/status").read_text()
                peak_kb = max(peak_kb, int(status.split("VmHWM:")[1].split()[0]))
        time.sleep(1)
    assert state == "success", [task for task in api.tasks() if task["state"] == "failed"]
    return {
        "celery_seconds": time.perf_counter() - start,
        "celery_peak_mb": peak_kb / 1e3,
    }


def measure(transformers: int = 100_000) -> dict[str, float]:
    quarter, _ = _by_command(transformers // 4)
    whole, tables = _by_command(transformers)
    celery, celery_tables = _on_celery(transformers)
    return {
        **{f"quarter_{name}": value for name, value in quarter.items()},
        **whole,
        "times_a_quarter": whole["first_run_seconds"] / quarter["first_run_seconds"],
        **celery,
        "tables": len(tables),
        "tables_that_differ": sum(tables[name] != celery_tables[name] for name in tables),
    }
