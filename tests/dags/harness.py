"""What the Airflow tests share: a small project, and ways to watch processes."""

import json
import os
import sqlite3
import sys
import time
import urllib.request
from contextlib import closing, suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
PATIENCE_SECONDS = 900

CONFIG = """
timezone = "America/Sao_Paulo"

[schedule]
at = "{at}"
shards = {shards}

[report]
refresh = {report}

[sources.laboratory]
dataset = "chromatography"
connection = "laboratory"
query = "SELECT * FROM samples"
"""

GASES = "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm\n"
SAMPLES = (
    f"CREATE TABLE samples ({GASES.replace(',', ' text,')} text);"
    "INSERT INTO samples VALUES ('T1', '2024-03-01', 11, 9, 0, 4, 6), "
    "('T1', '2023-03-01', 8, 7, 0, 3, 5)"
)


def fill(workspace, at="02:00", shards=1, report=False):
    """A database and an inbox that disagree on T1's hydrogen, and a failing unit, T4."""
    workspace.configure(CONFIG.format(at=at, shards=shards, report=str(report).lower()))
    workspace.inbox(
        "transformers", "transformer_id,commissioned_on,rated_mva\nT1,1990,25\nT4,1975,50\n"
    )
    workspace.inbox(
        "chromatography",
        GASES
        + "T1,2024-03-01,22,9,0,4,6\nT4,2024-03-02,4000,900,1500,1300,90\nT9,2024-03-01,5,,,,\n",
        "a.csv",
    )
    return workspace


def laboratory(folder):
    """The source database's Airflow connection, as a variable."""
    path = folder / "laboratory.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript(SAMPLES)
    return {"AIRFLOW_CONN_LABORATORY": f"sqlite:///{path}"}


def clean_environment(installed=None):
    """Without the settings of the user's own Airflow or webhook, and set up to be quick.

    `installed` is a Python environment to use in place of this one, and of the checkout.
    """
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("AIRFLOW", "GRIDHEALTH")) and not name.lower().endswith("_proxy")
    }
    first = {"PATH": Path(sys.executable).parent, "PYTHONPATH": ROOT / "tests/dags/preload"}
    if installed:
        kept.pop("PYTHONPATH", None)
        first["PATH"] = Path(installed, "bin")
    for name, folder in first.items():
        kept[name] = os.pathsep.join(filter(None, [str(folder), kept.get(name)]))
    return kept | {
        "AIRFLOW__DAG_PROCESSOR__MIN_FILE_PROCESS_INTERVAL": "3600",
        "AIRFLOW__SCHEDULER__SCHEDULER_IDLE_SLEEP_TIME": "0.3",
    }


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(1)
    return found


def family(pid):
    process = psutil.Process(pid)
    return [process, *process.children(recursive=True)]


def kill(processes):
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def alive(processes):
    found = []
    for process in processes:
        with suppress(psutil.Error):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def listening_on(processes):
    addresses = set()
    for process in processes:
        with suppress(psutil.Error):
            addresses |= {c.laddr for c in process.net_connections() if c.status == "LISTEN"}
    return {(address.ip, address.port) for address in addresses}


class Api:
    """Airflow's REST API, signed in."""

    def __init__(self, address, password):
        self.address = address
        self.headers = {"Content-Type": "application/json"}
        token = self._ask("auth/token", {"username": "admin", "password": password})
        self.headers["Authorization"] = f"Bearer {token['access_token']}"

    def __call__(self, path, body=None):
        return self._ask(f"api/v2/{path}", body)

    def runs(self):
        return self("dags/gridhealth_nightly/dagRuns")["dag_runs"]

    def tasks(self):
        return self("dags/gridhealth_nightly/dagRuns/~/taskInstances?limit=100")["task_instances"]

    def finished_runs(self, count):
        def finished():
            runs = [run for run in self.runs() if run["state"] in ("success", "failed")]
            return len(runs) >= count and runs

        return wait_for(finished)

    def _ask(self, path, body):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.address}/{path}", data, self.headers)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=120) as response:
            return json.load(response)
