"""The embedded server, its read-only role and its backups."""

import shutil
from contextlib import closing

import psutil
import psycopg2
import pytest

from pipeline.project import Project
from pipeline.warehouse.server.embedded import EmbeddedServer
from tests.workspace import Workspace


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    """A scored project in a folder with spaces, under a parent that only its owner can enter."""
    parent = tmp_path_factory.mktemp("private")
    parent.chmod(0o700)
    workspace = Workspace(parent / "frota de São Paulo's $HOME", url="")
    workspace.load("transformers", "transformer_id\nT1\n")
    workspace.cli("score", "--as-of", "2020-01-31")
    yield workspace
    workspace.cli("db", "stop")
    assert parent.stat().st_mode & 0o777 == 0o700


def server_of(workspace):
    return EmbeddedServer(Project.open(workspace.root).private_folder)


def test_the_server_stops_after_the_last_command_unless_started(embedded):
    embedded.cli("db", "stop")
    embedded.cli("status")
    assert server_of(embedded).process_id() is None

    started = embedded.cli("db", "start").out
    embedded.cli("status")
    assert server_of(embedded).process_id() is not None
    embedded.cli("db", "stop")
    assert embedded.cli("db", "start").out == started  # The same port.


def test_it_is_durable_on_loopback_and_needs_its_password(embedded):
    url = embedded.cli("db", "url").out.strip()
    listening = psutil.Process(server_of(embedded).process_id()).net_connections("all")
    assert [socket.laddr.ip for socket in listening] == ["127.0.0.1"]
    assert (embedded.root / ".gridhealth" / "password").stat().st_mode & 0o777 == 0o600
    assert embedded.cli("sql", "SHOW fsync", "--format", "csv").out.split() == ["fsync", "on"]
    with pytest.raises(psycopg2.OperationalError, match="password"):
        psycopg2.connect(url, password="wrong")


def test_a_copied_project_has_a_warehouse_of_its_own(embedded, tmp_path):
    embedded.cli("db", "start")
    with closing(psycopg2.connect(embedded.cli("db", "url").out.strip())) as connection:
        connection.cursor().execute("CHECKPOINT")
    shutil.copytree(embedded.root, tmp_path / "copy")
    copy = Workspace(tmp_path / "copy", url="")

    copy.load("transformers", "transformer_id\nT2\n")
    copy.cli("db", "stop")  # It was told to stay running along with the original.

    count = ("sql", "SELECT count(*) FROM core.transformers", "--format", "csv")
    assert [project.cli(*count).out.split()[1] for project in (embedded, copy)] == ["1", "2"]


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT * FROM core.transformers",
        "SELECT * FROM raw.batch",
        "SELECT * FROM work.source",
        "DELETE FROM mart.score_run",
        "UPDATE mart.load_quality SET origin = ''",
        "CREATE TABLE mart.t ()",
        "CREATE TABLE public.t ()",
        "CREATE TEMP TABLE t ()",
        "CREATE SCHEMA s",
        "CREATE ROLE r",
        "SELECT lo_create(0)",
        "SELECT pg_advisory_lock(1::bigint)",
        "SET ROLE gridhealth",
    ],
)
def test_the_reader_can_do_nothing_but_read_mart(embedded, statement):
    with closing(psycopg2.connect(embedded.cli("db", "url", "--readonly").out.strip())) as reader:
        reader.autocommit = True
        cursor = reader.cursor()
        cursor.execute(
            "SELECT transformer_id FROM transformer_reliability, quarantine "
            "UNION SELECT asset_id FROM dim_asset"
        )
        assert cursor.fetchall() == [("T1",)]
        cursor.execute("SET default_transaction_read_only = off")
        with pytest.raises(psycopg2.errors.InsufficientPrivilege):
            cursor.execute(statement)
