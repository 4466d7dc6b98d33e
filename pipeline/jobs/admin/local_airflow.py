"""An Airflow of the project's own, on loopback. Its state is in .gridhealth/airflow/."""

import fcntl
import json
import logging
import os
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.project import Project
from pipeline.warehouse.server import passwords
from pipeline.warehouse.server.embedded import EmbeddedServer

log = logging.getLogger(__name__)

USER = "admin"
_HOST = "127.0.0.1"
_AIRFLOW = (sys.executable, "-m", "airflow")
_DAGS = {"gridhealth_nightly", "gridhealth_backfill"}
_START_SECONDS = 600
_STOP_SECONDS = 20


@dataclass
class LocalAirflow:
    address: str
    password: str = field(repr=False)
    home: Path
    _components: dict[str, psutil.Popen] = field(default_factory=dict)
    _descendants: set[psutil.Process] = field(default_factory=set)

    def wait(self) -> None:
        """Until an interruption, or until a component dies."""
        while True:
            self._check()
            time.sleep(1)

    def _start(self, environment: dict[str, str]) -> None:
        self._spawn(environment, "api-server")
        self._spawn(environment, "dag-processor")
        # A task that is due at once would fail if the API were not yet there.
        self._wait_until(lambda: bool(self._ask("execution/health")))
        # Its log server would listen on every interface, and the API reads the same folder anyway.
        self._spawn(environment, "scheduler", "--skip-serve-logs")
        self._wait_until(self._is_ready)

    def _spawn(self, environment: dict[str, str], name: str, *options: str) -> None:
        with (self.home / f"{name}.log").open("w") as output:
            self._components[name] = psutil.Popen(
                [*_AIRFLOW, name, *options],
                env=environment,
                cwd=self.home,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    def _wait_until(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while time.monotonic() < deadline:
            self._check()
            with suppress(OSError):  # Not listening yet.
                if condition():
                    return
            time.sleep(0.5)
        raise GridhealthError(f"Airflow did not get ready: see the logs in {self.home}")

    def _is_ready(self) -> bool:
        if self._ask("api/v2/monitor/health")["scheduler"]["status"] != "healthy":
            return False
        login = json.dumps({"username": USER, "password": self.password}).encode()
        token = self._ask("auth/token", login)["access_token"]
        dags = self._ask("api/v2/dags", Authorization=f"Bearer {token}")["dags"]
        return {dag["dag_id"] for dag in dags} >= _DAGS

    def _ask(self, path: str, body: bytes | None = None, **headers: str) -> Any:
        headers["Content-Type"] = "application/json"
        request = urllib.request.Request(f"{self.address}/{path}", body, headers)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=30) as response:
            return json.load(response)

    def _check(self) -> None:
        self._note_descendants()
        for name, process in self._components.items():
            if process.poll() is not None:
                raise GridhealthError(f"Airflow's {name} stopped: see {self.home / name}.log")

    def _note_descendants(self) -> None:
        """Now, since those of a component that dies can no longer be traced to it."""
        self._descendants = set(_alive(list(self._descendants)))
        for process in self._components.values():
            with suppress(psutil.Error):
                self._descendants.update(process.children(recursive=True))

    def _stop(self) -> None:
        """The API server goes last, so that running tasks can report that they were stopped."""
        self._note_descendants()
        api = [process for name, process in self._components.items() if name == "api-server"]
        others = [process for process in self._components.values() if process not in api]
        try:
            _terminate([*others, *self._descendants])
            self._note_descendants()
            _terminate(api)
        finally:
            for process in (*self._components.values(), *self._descendants):
                with suppress(psutil.Error):
                    process.kill()


@contextmanager
def running(project: Project, port: int) -> Iterator[LocalAirflow]:
    """Airflow with both DAGs ready. It and the warehouse stay up until the block ends."""
    home = _home(project)
    with (home / "running.lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise GridhealthError("this project's Airflow is already running") from None
        _require_free(port)
        log.info("Starting Airflow. Its logs are in %s", home)
        with project.warehouse(), _environment(project, port) as environment:
            _migrate(home, environment)
            password = passwords.kept_in(home / "password")
            (home / "users.json").touch(mode=0o600)
            (home / "users.json").write_text(json.dumps({USER: password}))
            airflow = LocalAirflow(f"http://{_HOST}:{port}", password, home)
            try:
                airflow._start(environment)
                yield airflow
            finally:
                airflow._stop()


def command(project: Project, port: int, arguments: Sequence[str]) -> int:
    """Run one of Airflow's own commands on the project's Airflow. Gives its exit code."""
    if not (_home(project) / "users.json").exists():
        raise GridhealthError("this project has no Airflow yet: run `gridhealth airflow` first")
    with _environment(project, port) as environment:
        return subprocess.run([*_AIRFLOW, *arguments], env=environment).returncode


def _home(project: Project) -> Path:
    home = project.private_folder / "airflow"
    for folder in (project.private_folder, home):
        folder.mkdir(mode=0o700, exist_ok=True)
    return home


@contextmanager
def _environment(project: Project, port: int) -> Iterator[dict[str, str]]:
    """Airflow's settings, while the server that holds its records runs.

    That is a PostgreSQL apart from the warehouse's, since SQLite locks up under parallel runs.
    """
    home = _home(project)
    adjustable = {
        "AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION": "False",
        "AIRFLOW__CORE__DEFAULT_TIMEZONE": project.config.timezone,
        "AIRFLOW__CORE__HOSTNAME_CALLABLE": "socket.gethostname",
        "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
        "AIRFLOW__CORE__PARALLELISM": str(min(4, max(2, os.cpu_count() or 2))),
        # The tasks share the API's processor, and a busy one outlasts the default five seconds.
        "AIRFLOW__WORKERS__EXECUTION_API_TIMEOUT": "60",
    }
    with EmbeddedServer(home / "metadata").in_use() as url:
        address = url.partition("://")[2]
        no_proxy = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
        # Settings left in the shell for another Airflow must not open this one, or redirect it.
        fixed = {
            "GRIDHEALTH_PROJECT": str(project.root),
            "AIRFLOW_HOME": str(home),
            "AIRFLOW_CONFIG": str(home / "airflow.cfg"),
            "AIRFLOW__API__BASE_URL": f"http://{_HOST}:{port}",
            "AIRFLOW__API__HOST": _HOST,
            "AIRFLOW__API__PORT": str(port),
            "AIRFLOW__CORE__DAGS_FOLDER": str(resources.folder("dags")),
            "AIRFLOW__CORE__EXECUTION_API_SERVER_URL": f"http://{_HOST}:{port}/execution/",
            "AIRFLOW__CORE__EXECUTOR": "LocalExecutor",
            "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_ALL_ADMINS": "False",
            "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(home / "users.json"),
            "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS": f"{USER}:admin",
            "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN": f"postgresql+psycopg2://{address}",
            "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN_ASYNC": f"postgresql+asyncpg://{address}",
            "AIRFLOW__SCHEDULER__ENABLE_HEALTH_CHECK": "False",
            "no_proxy": ",".join(filter(None, [no_proxy, _HOST])),
        }
        yield adjustable | dict(os.environ) | fixed


def _require_free(port: int) -> None:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((_HOST, port))
        except OSError as error:
            raise GridhealthError(
                f"cannot listen on port {port} ({error.strerror}): choose another with --port"
            ) from None


def _migrate(home: Path, environment: dict[str, str]) -> None:
    path = home / "migrate.log"
    with path.open("w") as output:
        done = subprocess.run(
            [*_AIRFLOW, "db", "migrate"], env=environment, cwd=home, stdout=output, stderr=output
        )
    if done.returncode:
        raise GridhealthError(f"Airflow could not set up its database: see {path}")


def _alive(processes: Sequence[psutil.Process]) -> Iterator[psutil.Process]:
    for process in processes:
        with suppress(psutil.Error):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                yield process


def _terminate(processes: Sequence[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.terminate()
    deadline = time.monotonic() + _STOP_SECONDS
    while list(_alive(processes)) and time.monotonic() < deadline:
        time.sleep(0.1)
