"""`gridhealth airflow`: a real scheduler, from start to stop."""

import re
import signal
import socket
import subprocess
import sys
import urllib.error
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import psutil
import pytest

from tests import servers
from tests import webhook as webhooks
from tests.dags import harness
from tests.dags.harness import Api, fill


@pytest.mark.scheduler
def test_scheduled_and_parallel_backfill_runs_on_loopback(new_workspace, laboratory, webhook):
    # A night that has just begun is run at once.
    night = datetime.now(ZoneInfo("America/Sao_Paulo")) - timedelta(minutes=1)
    ours, reference = (fill(new_workspace(), at=f"{night:%H:%M}") for _ in range(2))
    port = servers.free_port()
    environment = harness.clean_environment() | laboratory
    environment |= {"GRIDHEALTH_DATABASE_URL": ours.url, "GRIDHEALTH_WEBHOOK_URL": webhook.url}
    environment["AIRFLOW__CORE__PARALLELISM"] = "3"
    environment["AIRFLOW__CORE__DEFAULT_TASK_RETRY_DELAY"] = "1"
    command = [sys.executable, "-m", "pipeline", "-C", ours.root, "airflow", "--port", str(port)]

    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            for day in ("2024-03-01", "2024-03-02", night.date()):  # While Airflow starts.
                reference.cli("run", "--as-of", day)
            printed = "".join(process.stdout.readline() for _ in range(4))
            assert f"http://127.0.0.1:{port}" in printed
            api = Api(f"http://127.0.0.1:{port}", re.search(r"Password: (\w+)", printed)[1])
            with pytest.raises(urllib.error.HTTPError, match="401"):
                Api(api.address, "admin")
            assert "already running" in ours.cli("airflow", "--port", port, code=1).err

            dates = {"from_date": "2024-03-01T00:00-03:00", "to_date": "2024-03-02T23:59-03:00"}
            api("backfills", {"dag_id": "gridhealth_nightly", "max_active_runs": 2, **dates})
            setting = ["--", "config", "get-value", "api", "port"]
            assert str(port).encode() in subprocess.check_output(
                [*command, *setting], env=environment
            )
            runs = api.finished_runs(3)
            tasks = api.tasks()
            started = {*harness.family(process.pid), *working_in(ours.root)}
            listening = harness.listening_on(started)
        finally:
            process.send_signal(signal.SIGTERM)
            process.wait(harness.PATIENCE_SECONDS)

    assert process.returncode == 0
    assert harness.alive(started) == working_in(ours.root) == []
    assert ("127.0.0.1", port) in listening
    assert {host for host, _ in listening} == {"127.0.0.1"}

    assert sorted((run["run_type"], run["state"]) for run in runs) == [
        ("backfill", "success"),
        ("backfill", "success"),
        ("scheduled", "success"),
    ]
    backfills = [run for run in runs if run["run_type"] == "backfill"]
    assert max(run["start_date"] for run in backfills) < min(run["end_date"] for run in backfills)
    assert {"laboratory", "inbox/chromatography", "inbox/transformers", "shard 0"} <= {
        task["rendered_map_index"] for task in tasks
    }
    assert {task["try_number"] for task in tasks} == {1}

    assert ours.results() == reference.results()
    logs = "".join(path.read_text() for path in ours.root.glob(".gridhealth/airflow/**/*.log"))
    assert "a.csv: batch" in logs
    assert webhooks.SECRET not in logs


def test_a_port_in_use_is_refused(workspace):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = workspace.cli("airflow", "--port", taken.getsockname()[1], code=1)
    assert "choose another with --port" in done.err


def test_airflows_commands_need_a_first_start(workspace):
    assert "no Airflow yet" in workspace.cli("airflow", "--", "dags", "list", code=1).err


def working_in(folder):
    """The processes whose working directory is in a folder, detached or not."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if Path(process.cwd()).is_relative_to(folder):
                found.append(process)
    return found
