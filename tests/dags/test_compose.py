"""docker-compose.yml: the file itself, and its Celery services run without containers."""

import re
import subprocess
import sys

import pytest
import yaml

from tests import servers
from tests.dags import compose, harness
from tests.dags.harness import ROOT, fill

TEXT = compose.FILE.read_text()
SERVICES = yaml.safe_load(TEXT)["services"]

# So that the test need not wait the minutes that production does.
IMPATIENT = {
    "AIRFLOW__CORE__DEFAULT_TASK_RETRY_DELAY": "1",
    "AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT": "10",
    "AIRFLOW__SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT_DETECTION_INTERVAL": "1",
    "AIRFLOW__SCHEDULER__USE_JOB_SCHEDULE": "False",
    "AIRFLOW__WORKERS__MIN_HEARTBEAT_INTERVAL": "2",
}


def test_the_file_fits_the_compose_schema():
    schema = ["--builtin-schema", "vendor.compose-spec"]
    subprocess.run([sys.executable, "-m", "check_jsonschema", *schema, compose.FILE], check=True)


def test_ports_are_on_loopback_images_are_pinned_and_services_have_health_checks():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    images = [service["image"] for service in SERVICES.values() if "image" in service]
    images += re.findall(r"^FROM (\S+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    assert ports and all(port.startswith("127.0.0.1:") for port in ports)
    assert all(re.search(r":\d+\.\d+", image) for image in images)
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == [
        "migrate"
    ]


def test_no_secret_has_a_default_and_the_example_names_all_that_is_required():
    required = set(re.findall(r"\$\{(\w+):\?", TEXT))
    optional = set(re.findall(r"\$\{(\w+)(?::-|\})", TEXT))
    assert compose.example_variables() == dict.fromkeys(required, "")
    assert not [name for name in optional if re.search("PASSWORD|SECRET|KEY", name)]


def test_the_projects_folder_is_never_taken_for_a_named_volume():
    [project] = [mount for mount in SERVICES["worker"]["volumes"] if "PROJECT_FOLDER" in str(mount)]
    assert (project["type"], project["target"]) == ("bind", "/project")


@pytest.fixture
def stack(new_workspace, new_database, laboratory, tmp_path):
    servers.program("redis-server")
    workspace = fill(new_workspace(), shards=2)
    stack = compose.Stack(tmp_path / "stack", workspace, new_database(), laboratory | IMPATIENT)
    yield stack, workspace
    harness.kill(stack.everything())


@pytest.mark.scheduler
def test_two_celery_workers_one_killed_in_mid_load(stack, new_workspace):
    stack, ours = stack
    workers = stack.start_with_workers("ab")
    reference = fill(new_workspace())
    reference.cli("run", "--as-of", "2024-03-10")
    api = stack.api()

    with ours.warehouse.transaction() as obstacle:
        # The load gets as far as merging, with its batch half written.
        obstacle.execute("LOCK core.transformers IN EXCLUSIVE MODE")
        api("dags/gridhealth_nightly/dagRuns", {"logical_date": "2024-03-10T00:00:00Z"})
        harness.wait_for(
            lambda: ours.rows(
                "SELECT 1 FROM pg_stat_activity "
                "WHERE datname = current_database() AND wait_event = 'relation'"
            )
        )
        [pid] = [task["pid"] for task in api.tasks() if task["state"] == "running"]
        [victim] = [w for w in workers if pid in {p.pid for p in harness.family(w.pid)}]
        listening = harness.listening_on(stack.everything())
        harness.kill(harness.family(victim.pid))

    stack.wait_until_healthy("scheduler")
    stack.wait_until_healthy("dag-processor")
    stack.wait_until_healthy("worker", "b" if victim is workers[0] else "a")
    [run] = api.finished_runs(1)

    assert run["state"] == "success"
    assert "load_registries" in {task["task_id"] for task in api.tasks() if task["try_number"] > 1}
    assert listening == {("127.0.0.1", stack.api_port), ("127.0.0.1", stack.redis_port)}
    assert ours.results() == reference.results()
    assert ours.rows("SELECT count(*) FROM mart.load_quality") == [(3,)]
