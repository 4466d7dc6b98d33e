"""A real PostgreSQL for the whole run, and a fresh database in it for each test that asks."""

import itertools
import os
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


@pytest.fixture(scope="session")
def new_database(tmp_path_factory):
    """Makes a database and gives its URL: empty, or with `migrated=True` an empty warehouse."""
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
        yield lambda migrated=False: create(
            f"test_{next(_numbers)}", "migrated" if migrated else "template0"
        )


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


@pytest.fixture
def fleet(workspace):
    """A workspace whose registry has transformers T1 and T2, and line L1."""
    workspace.load("transformers", "transformer_id,commissioned_on\nT1,1990\nT2,2005\n")
    workspace.load("lines", "line_id,voltage_kv,length_km\nL1,230,100\n")
    return workspace
