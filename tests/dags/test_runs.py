"""Whole runs of both DAGs, by Airflow in one process."""

import json
import os
import subprocess
import sys

import pytest
from sqlalchemy import make_url

from pipeline.warehouse.connection import Warehouse
from tests import walkthrough
from tests.dags import harness
from tests.dags.harness import GASES, ROOT, fill
from tests.support import is_shown


@pytest.fixture(scope="module")
def runner(tmp_path_factory):
    home = tmp_path_factory.mktemp("airflow")
    environment = harness.clean_environment() | {
        "AIRFLOW_HOME": str(home),
        "AIRFLOW__CORE__DAGS_FOLDER": str(ROOT / "dags"),
        "AIRFLOW__CORE__DEFAULT_TASK_RETRY_DELAY": "0",
        "AIRFLOW__CORE__HOSTNAME_CALLABLE": "socket.gethostname",
        "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
    }
    reading, writing = os.pipe()
    with (home / "runner.log").open("w") as log, os.fdopen(reading) as answers:
        process = subprocess.Popen(
            [sys.executable, ROOT / "tests/dags/runner.py", str(writing)],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            pass_fds=[writing],
            text=True,
        )
        os.close(writing)

        def ask(request):
            print(json.dumps(request), file=process.stdin, flush=True)
            answer = answers.readline()
            assert answer, (home / "runner.log").read_text()[-5000:]
            return json.loads(answer)

        with process:
            yield ask
            process.kill()


@pytest.fixture
def run(runner, laboratory, webhook):
    """Runs a DAG on a workspace. Gives the run's state, and the states of its tasks."""

    def run(workspace, logical_date=None, dag="nightly", conf=None, **variables):
        environment = {
            "GRIDHEALTH_PROJECT": str(workspace.root),
            "GRIDHEALTH_DATABASE_URL": workspace.url,
            "GRIDHEALTH_WEBHOOK_URL": webhook.url,
        }
        return runner(
            {
                "dag_id": f"gridhealth_{dag}",
                "logical_date": logical_date,
                "conf": conf,
                "environment": environment | laboratory | variables,
            }
        )

    return run


def failed(tasks):
    return [name for name, state in tasks if state == "failed"]


def postgres_connection(url):
    """The laboratory's samples on PostgreSQL, and an Airflow connection to them."""
    with Warehouse(url).transaction() as transaction:
        transaction.execute(harness.SAMPLES)
    fields = make_url(url).translate_connect_args(username="login", database="schema")
    return fields | {"conn_type": "postgres", "extra": {"connect_timeout": 10}}


def test_a_run_with_no_logical_date_leaves_the_tables_of_gridhealth_run(
    run, new_workspace, new_database, monkeypatch
):
    ours, reference = fill(new_workspace(), shards=2, report=True), fill(new_workspace())
    laboratory = postgres_connection(new_database())
    monkeypatch.setenv("AIRFLOW_CONN_LABORATORY", json.dumps(laboratory))
    # Only the hook knows this extra: the driver would refuse it.
    laboratory["extra"]["iam"] = False
    for workspace in (ours, reference):
        workspace.inbox("chromatography", GASES + "T1,2024-03-01,33,9,0,4,6\n", "b.csv")
        workspace.inbox("lines", "line_id,voltage_kv,length_km\nL1,230,100\n")

    state, tasks = run(ours, AIRFLOW_CONN_LABORATORY=json.dumps(laboratory))
    [(as_of,)] = ours.rows("SELECT as_of FROM mart.score_run")
    reference.cli("run", "--as-of", as_of)

    assert state == "success"
    assert (ours.project.today() - as_of).days in (0, 1)  # Midnight may pass meanwhile.
    assert [name for name, _ in tasks].count("load_records") == 3  # The query, a.csv and b.csv.
    assert ours.rows("SELECT max(h2_ppm) FROM core.chromatography WHERE transformer_id = 'T1'") == [
        (33,)
    ]
    assert ours.results() == reference.results()
    assert (ours.root / "report/index.html").is_file()
    assert ours.rows("SELECT count(*) FROM work.staged_table") == [(0,)]


@pytest.mark.scheduler
def test_a_failed_night_a_good_one_and_a_rerun_equal_two_clean_runs(run, new_workspace, webhook):
    ours, reference = fill(new_workspace()), fill(new_workspace())
    for day in ("2024-03-10", "2024-03-11"):
        reference.cli("run", "--as-of", day)

    inbox = ours.root / "inbox/chromatography/a.csv"
    whole = inbox.read_text()
    inbox.write_text("nothing,useful\n1,2\n")
    state, tasks = run(ours, "2024-03-10T02:00-03:00")
    assert (state, failed(tasks)) == ("failed", ["load_records", "notify"])
    assert ours.rows("SELECT count(*) FROM core.chromatography") == [(2,)]
    assert ours.rows("SELECT count(*) FROM mart.transformer_reliability") == [(2,)]
    assert webhook.take() == [("source_failed", "inbox/chromatography")]

    inbox.write_text(whole)
    assert run(ours, "2024-03-11T00:00Z")[0] == "success"  # As a bare date arrives.
    assert webhook.take() == [("unit_critical", "T4")]
    assert ours.rows("SELECT * FROM mart.outdated_score") == []

    assert run(ours, "2024-03-10T02:00-03:00")[0] == "success"
    assert webhook.take() == []
    assert ours.results() == reference.results()
    assert not (ours.root / "report").exists()


@pytest.mark.scheduler
def test_the_backfill_dag_equals_the_command_and_then_scores_only_what_is_outdated(
    run, new_workspace, webhook
):
    ours, reference = fill(new_workspace()), fill(new_workspace())
    conf = {"from": "2024-03-01", "to": "2024-05-31", "every": "month"}
    state, tasks = run(ours, dag="backfill", conf=conf)
    reference.cli("backfill", *(f"--{name}={value}" for name, value in conf.items()))
    assert state == "success"
    assert tasks.count(["score_dates", "success"]) == 2
    assert ours.results() == reference.results()
    assert webhook.take() == []

    [(before,)] = ours.rows("SELECT now()")
    ours.inbox("chromatography", GASES + "T1,2024-04-15,40,9,0,4,6\n", "late.csv")
    assert run(ours, dag="backfill")[0] == "success"
    assert ours.rows(
        f"SELECT as_of::text FROM mart.score_run WHERE scored_at > '{before}' ORDER BY 1"
    ) == [("2024-04-30",), ("2024-05-31",)]


def test_half_a_range_fails_before_anything_loads(run, new_workspace, webhook):
    ours = fill(new_workspace())
    state, tasks = run(ours, dag="backfill", conf={"from": "2024-01-01"})
    assert (state, failed(tasks)) == ("failed", ["notify", "survey"])
    assert ours.rows("SELECT * FROM mart.load_quality") == []
    assert 'give both "from" and "to"' in webhook.bodies[0]["events"][0]["message"]


def test_a_missing_connection_is_its_sources_failure(run, new_workspace, webhook):
    ours = fill(new_workspace())
    ours.configure((ours.root / "gridhealth.toml").read_text().replace('= "laboratory"', '= "x"'))
    assert run(ours, dag="backfill")[0] == "failed"
    assert 'Airflow has no connection "x"' in webhook.bodies[0]["events"][0]["message"]
    assert webhook.take() == [("source_failed", "laboratory")]


def test_a_warehouse_that_is_away_is_notified(run, new_workspace, webhook):
    ours = fill(new_workspace())
    state, tasks = run(ours, GRIDHEALTH_DATABASE_URL=f"{ours.url}_missing")
    assert (state, failed(tasks)) == ("failed", ["notify", "survey"])
    assert "cannot reach the warehouse" in webhook.bodies[0]["text"]
    assert webhook.take() == [("run_failed", "gridhealth_nightly")]


def test_a_broken_config_is_notified(run, new_workspace, webhook):
    ours = new_workspace()
    ours.configure("timezon = 'UTC'")
    assert run(ours)[0] == "failed"
    assert "timezon is no setting" in webhook.bodies[0]["text"]
    assert webhook.take() == [("run_failed", "gridhealth_nightly")]


@pytest.mark.scheduler
def test_the_walkthrough_night_by_night(run, workspace, webhook, monkeypatch):
    monkeypatch.chdir(workspace.root)
    told = []
    for arguments, shown in walkthrough.commands(workspace.root):
        if arguments[0] == "run":
            assert run(workspace, f"{arguments[2]}T00:00:00+00:00")[0] == "success"
            told.append(any(subject == "TR-01" for _, subject in webhook.take()))
        else:
            assert is_shown(shown, workspace.cli(*arguments).out), arguments
    # It opens, is overdue, and trips. The deferral, the workshop and the proof are no news.
    assert told == [True, True, False, True, False, False, False, False]
