"""docker-compose.yml's services as plain processes: its own commands, settings and health checks.

Only the containers' addresses and paths are replaced, by ones on loopback and in a folder. They run
from IMAGE_ENVIRONMENT, if that names one made by tools/install-as-image.
"""

import base64
import os
import re
import secrets
import shutil
import socket
import subprocess

import psutil
import yaml

from tests import servers
from tests.dags import harness
from tests.dags.harness import ROOT

FILE = ROOT / "docker-compose.yml"


def example_variables():
    """The names and values that .env.example sets."""
    return dict(re.findall(r"^(\w+)=(.*)$", (ROOT / ".env.example").read_text(), re.MULTILINE))


def interpolate(text, variables):
    """Compose's ${NAME:-default}, ${NAME:?error} and $$."""

    def value(found):
        name, operator, default = found.groups()
        if name is None:
            return "$"
        return variables[name] if operator == "?" else variables.get(name, default)

    return re.sub(r"\$\$|\$\{(\w+):([-?])([^}]*)\}", value, text)


class Stack:
    def __init__(self, folder, workspace, metadata_url, variables):
        self.folder = folder
        self.api_port, self.redis_port = servers.free_port(), servers.free_port()
        self.variables = {name: secrets.token_hex(32) for name in example_variables()} | variables
        self.variables["AIRFLOW_FERNET_KEY"] = base64.b64encode(secrets.token_bytes(32)).decode()
        self.services = yaml.safe_load(interpolate(FILE.read_text(), self.variables))["services"]
        self.processes = {}
        self._places = {
            r"postgresql://gridhealth:\w+@warehouse:5432/gridhealth": workspace.url,
            r"airflow:\w+@metadata:5432/airflow": metadata_url.partition("://")[2],
            r"redis:6379": f"127.0.0.1:{self.redis_port}",
            r"(api-server|127.0.0.1):8080": f"127.0.0.1:{self.api_port}",
            r"^8080$": str(self.api_port),
            r"^/project$": str(workspace.root),
            r"^/dags$": str(folder / "dags"),
        }
        (folder / "dags").mkdir(parents=True)
        shutil.copy(ROOT / "dags/gridhealth_dags.py", folder / "dags")  # As the Dockerfile does.

    def start(self, service, *options, name=None):
        """`name` tells replicas apart. Each gets its own home, as a container does."""
        name = name or service
        command = [self._native(part, name) for part in self.services[service]["command"]]
        if command[0] == "sh":
            command[-1] = " ".join([command[-1].rstrip(), *options])
        else:
            command += options
        (self.folder / name).mkdir()
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes[name] = psutil.Popen(
                command,
                env=self._environment(service, name),
                cwd=self.folder / name,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self.processes[name]

    def start_with_workers(self, names):
        """Every service but the databases. Gives the workers."""
        self.start("redis", "--bind", "127.0.0.1", "--port", str(self.redis_port))
        assert self.start("migrate").wait(harness.PATIENCE_SECONDS) == 0, self.log("migrate")
        self.wait_until_healthy("redis")
        for service in ("api-server", "scheduler", "dag-processor"):
            self.start(service)
        return [self.start("worker", "--celery-hostname", name, name=name) for name in names]

    def api(self):
        """Once it knows both DAGs."""
        self.wait_until_healthy("api-server")
        password = self.variables["AIRFLOW_ADMIN_PASSWORD"]
        api = harness.Api(f"http://127.0.0.1:{self.api_port}", password)
        harness.wait_for(lambda: api("dags")["total_entries"] == 2)
        return api

    def wait_until_healthy(self, service, name=None):
        name = name or service
        kind, *test = (self._native(p, name) for p in self.services[service]["healthcheck"]["test"])

        def healthy():
            assert self.processes[name].poll() is None, self.log(name)
            command = test if kind == "CMD" else ["sh", "-c", *test]
            environment = self._environment(service, name)
            return subprocess.run(command, env=environment, capture_output=True).returncode == 0

        harness.wait_for(healthy)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()[-5000:]

    def everything(self):
        running = harness.alive(self.processes.values())
        return [process for parent in running for process in harness.family(parent.pid)]

    def _environment(self, service, name):
        settings = self.services[service]["environment"]
        environment = (
            harness.clean_environment(os.environ.get("IMAGE_ENVIRONMENT")) | self.variables
        )
        environment |= {key: self._native(str(value), name) for key, value in settings.items()}
        if "AIRFLOW__API__HOST" in environment:
            environment["AIRFLOW__API__HOST"] = "127.0.0.1"
        return environment | {"HOSTNAME": name if service == "worker" else socket.gethostname()}

    def _native(self, text, name):
        for pattern, place in {r"^/airflow": str(self.folder / name), **self._places}.items():
            text = re.sub(pattern, place, text)
        return text
