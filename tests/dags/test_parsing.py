"""The DAG file, as Airflow's DAG processor reads it."""

import json
import shutil
import subprocess
import sys

import pytest

from pipeline.jobs.scoring.registry import SCORES
from tests.dags import harness
from tests.dags.harness import ROOT

# Parses once for each project given, then reports on the DAGs and on what was imported.
SCRIPT = """
import json, os, sys
from datetime import datetime
from airflow.dag_processing.dagbag import DagBag

before = set(sys.modules)
schedules = []
for project in sys.argv[1:]:
    os.environ["GRIDHEALTH_PROJECT"] = project
    bag = DagBag()
    assert not bag.import_errors, bag.import_errors
    timetable = bag.dags["gridhealth_nightly"].timetable
    schedules.append([timetable.expression, str(timetable.timezone)])

from pipeline.dags.nightly import day_of

def day(run_type, logical_date, zone):
    when = logical_date and datetime.fromisoformat(logical_date)
    return str(day_of(run_type, when, datetime.fromisoformat("2024-06-02T01:00Z"), zone))

print(json.dumps({
    "schedules": schedules,
    "imported": sorted(set(sys.modules) - before),
    "everything": sorted(sys.modules),
    "days": [day(*case) for case in json.loads(os.environ["CASES"])],
    "tasks": {
        name: {
            task.task_id: {
                "retries": task.retries,
                "timeout": task.execution_timeout.total_seconds(),
                "doc": task.doc_md or task.python_callable.__doc__,
                "outlets": [asset.name for asset in task.outlets],
            }
            for task in dag.tasks
        }
        for name, dag in bag.dags.items()
    },
}))
"""

WEST, EAST = "America/Sao_Paulo", "Asia/Tokyo"
DAYS = [
    (("scheduled", "2024-03-10T02:00-03:00", WEST), "2024-03-10"),
    (("scheduled", "2024-03-10T21:00-03:00", WEST), "2024-03-10"),  # Midnight UTC.
    (("backfill", "2024-03-10T21:00-03:00", WEST), "2024-03-10"),
    (("backfill", "2024-03-10T02:00+09:00", EAST), "2024-03-10"),
    (("manual", "2024-03-10T23:30-03:00", WEST), "2024-03-10"),
    (("manual", "2024-03-10T00:00Z", WEST), "2024-03-10"),  # A bare date.
    (("manual", "2024-03-10T00:00Z", EAST), "2024-03-10"),
    (("manual", None, WEST), "2024-06-01"),
    (("manual", None, EAST), "2024-06-02"),
]


@pytest.fixture(scope="module")
def parsed(tmp_path_factory):
    """With the package laid out as in a wheel, and the first release's file in a DAGs folder."""
    folder = tmp_path_factory.mktemp("installed")
    shutil.copytree(ROOT / "pipeline", folder / "site/pipeline")
    shutil.copytree(ROOT / "dags", folder / "site/pipeline/dags")
    for name in ("dags", "broken", "good"):
        (folder / name).mkdir()
    shutil.copy(ROOT / "tests/dags/released/gridhealth_dags.py", folder / "dags")
    (folder / "broken/gridhealth.toml").write_text("[schedule]\nat = 'dusk'")
    (folder / "good/gridhealth.toml").write_text(
        f"timezone = '{WEST}'\n[schedule]\nat = '03:15'\nretries = 5\ntimeout_hours = 0.5"
    )
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, "", folder / "broken", folder / "good"],
        env=harness.clean_environment()
        | {
            "AIRFLOW_HOME": str(folder),
            "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
            "CASES": json.dumps([case for case, _ in DAYS]),
        },
        cwd=folder / "site",
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert not (folder / "good/.gridhealth").exists()
    return json.loads(done.stdout.splitlines()[-1])


def test_parsing_imports_nothing_heavy_and_no_warehouse(parsed):
    assert "pipeline.dags.nightly" in parsed["imported"]
    assert not {"pandas", "great_expectations", "pipeline.warehouse"} & set(parsed["everything"])
    assert not {"numpy", "psycopg2", "dags"} & set(parsed["imported"])


def test_the_schedule_is_the_projects_and_outlives_a_missing_or_broken_config(parsed):
    default = ["0 2 * * *", "UTC"]
    assert parsed["schedules"] == [default, default, ["15 3 * * *", WEST]]


def test_every_task_has_retries_a_time_out_and_docs(parsed):
    assert set(parsed["tasks"]) == {"gridhealth_nightly", "gridhealth_backfill"}
    for tasks in parsed["tasks"].values():
        assert {(task["retries"], task["timeout"]) for task in tasks.values()} == {(5, 1800)}
        assert all(task["doc"] for task in tasks.values())
        outlets = {name for task in tasks.values() for name in task["outlets"]}
        assert outlets == {"gridhealth_core", "gridhealth_mart"}


def test_each_score_has_its_task_in_order(parsed):
    tasks = [name for name in parsed["tasks"]["gridhealth_nightly"] if name.startswith("score_")]
    assert tasks == [f"score_{name}" for name in SCORES]


def test_a_run_scores_the_local_day_that_it_is_for(parsed):
    assert parsed["days"] == [day for _, day in DAYS]
