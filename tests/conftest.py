"""A real PostgreSQL for the whole run, and a fresh database in it for each test that asks."""

import gc
import itertools
import os
import shutil
import sys
from contextlib import closing

import psycopg2
import pytest

from pipeline.jobs.results.notify import destinations
from pipeline.warehouse import migrate
from pipeline.warehouse.connection import URL_VARIABLE, Warehouse
from pipeline.warehouse.server.embedded import EmbeddedServer
from tests.workspace import Workspace

# As the command line does: the tests start many processes, and each would compile its imports.
sys.dont_write_bytecode = False
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# Here, and not in a fixture, so that it comes before those of every scope.
os.environ.pop(URL_VARIABLE, None)
destinations.forget()

_numbers = itertools.count()


def pytest_collection_finish():
    """Spare the garbage collector the imports, which it would scan again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def new_database(tmp_path_factory):
    """Makes a database and gives its URL: empty, an empty warehouse, or a copy of another."""
    with EmbeddedServer(tmp_path_factory.mktemp("postgres") / "server").in_use() as url:
        server = url.rpartition("/")[0]

        def execute(statement):
            with closing(psycopg2.connect(url)) as connection:
                connection.autocommit = True
                connection.cursor().execute(statement)

        def create(name, template):
            execute(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")
            return f"{server}/{name}"

        # Hundreds of throwaway databases. The tests of durability start servers of their own.
        execute("ALTER SYSTEM SET fsync = off")
        execute("SELECT pg_reload_conf()")
        migrate.ensure(Warehouse(create("migrated", "template0")), upgrade=False)

        def new(migrated=False, copy_of=""):
            template = copy_of.rpartition("/")[2] or ("migrated" if migrated else "template0")
            return create(f"test_{next(_numbers)}", template)

        yield new


@pytest.fixture
def workspace(new_database, tmp_path, monkeypatch):
    """A new project on an empty warehouse. See tests/workspace.py."""
    url = new_database(migrated=True)
    monkeypatch.setenv(URL_VARIABLE, url)
    return Workspace(tmp_path / "a project", url)


@pytest.fixture
def new_workspace(new_database, tmp_path):
    """Makes further projects, each on its own warehouse."""
    return lambda: Workspace(tmp_path / f"project {next(_numbers)}", new_database(migrated=True))


@pytest.fixture(scope="session")
def _first_fleet(new_database, tmp_path_factory):
    root = tmp_path_factory.mktemp("fleet") / "a project"
    workspace = Workspace(root, new_database(migrated=True))
    workspace.load("transformers", "transformer_id,commissioned_on\nT1,1990\nT2,2005\n")
    workspace.load("lines", "line_id,voltage_kv,length_km\nL1,230,100\n")
    return workspace


@pytest.fixture
def fleet(_first_fleet, new_database, tmp_path, monkeypatch):
    """A workspace whose registry has transformers T1 and T2, and line L1."""
    url = new_database(copy_of=_first_fleet.url)
    monkeypatch.setenv(URL_VARIABLE, url)
    workspace = Workspace(tmp_path / "a project", url)
    shutil.copytree(_first_fleet.root, workspace.root, dirs_exist_ok=True)
    return workspace
