"""From the first format to this one, and from the embedded server to an older one of one's own."""

import json
import os
import time
from unittest import mock

import pytest

from pipeline.warehouse import migrate, zones
from pipeline.warehouse.connection import Warehouse
from pipeline.warehouse.server import backup
from tests import servers
from tests.workspace import Workspace, gridhealth
from tools.keep_format import AS_OF, FORMATS, content_hash

FIRST = "0001"


def changed_tables(warehouse):
    """Those whose released columns no longer hold what the release wrote."""
    with warehouse.transaction(read_only=True) as transaction:
        return [
            table["name"]
            for table in json.loads((FORMATS / f"{FIRST}.json").read_text())
            if content_hash(transaction, table["name"], table["columns"]) != table["content"]
        ]


@pytest.fixture(scope="module")
def postgres_15():
    with servers.postgres_15() as url:
        yield url


def test_a_migration_killed_at_its_last_step_loses_nothing(postgres_15, tmp_path):
    old = Workspace(tmp_path, postgres_15)
    backup.restore(old.warehouse, FORMATS / f"{FIRST}.dump", upgrade=False)
    columns = "SELECT count(*) FROM information_schema.columns"
    before = old.rows(columns)
    with old.warehouse.transaction() as obstacle:
        obstacle.execute("LOCK work.alembic_version IN EXCLUSIVE MODE")
        with old.spawn("db", "migrate") as migration:
            while not old.rows("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'relation'"):
                assert migration.poll() is None, migration.stderr.read()
                time.sleep(0.05)
            migration.kill()

    assert (migrate.current(old.warehouse), changed_tables(old.warehouse)) == (FIRST, [])
    assert old.rows(columns) == before
    old.cli("db", "migrate")
    assert migrate.current(old.warehouse) == migrate.revisions()[-1]
    assert changed_tables(old.warehouse) == []


def test_the_embedded_warehouse_moves_to_postgresql_15_and_goes_on_working(postgres_15, tmp_path):
    own = Workspace(tmp_path, postgres_15)
    assert "no embedded warehouse" in own.cli("db", "move", code=1).err
    assert "set GRIDHEALTH_DATABASE_URL" in gridhealth("-C", tmp_path, "db", "move").err
    assert gridhealth("-C", tmp_path, "db", "restore", FORMATS / f"{FIRST}.dump").code == 0

    # PostgreSQL 15's own programs cannot read a backup of 18's.
    with mock.patch.dict(os.environ, PATH="/usr/lib/postgresql/15/bin"):
        with own.warehouse.transaction() as transaction:
            transaction.execute("CREATE SCHEMA IF NOT EXISTS raw; CREATE TABLE raw.billing ()")
        assert "(raw.billing)" in own.cli("db", "move", "--replace", code=1).err
        with own.warehouse.transaction() as transaction:
            transaction.execute("DROP TABLE raw.billing")
        own.cli("db", "move", "--replace")
        assert "--replace" in own.cli("db", "move", code=1).err
        own.cli("db", "backup", tmp_path / "15.dump")
        own.cli("db", "restore", tmp_path / "15.dump", "--replace")

    assert changed_tables(own.warehouse) == []
    own.load("chromatography", "transformer_id,sampled_at,h2_ppm\nSYN-T0001,2024-06-29,12\n")
    own.cli("score", "--as-of", AS_OF)
    assert own.rows("SELECT h2_ppm FROM mart.gas_diagnosis WHERE sampled_at = '2024-06-29Z'") == [
        (12,)
    ]


def test_an_old_zone_name_is_replaced_only_where_the_server_lacks_it(postgres_15, monkeypatch):
    def zone_on_server(name):
        with Warehouse(postgres_15, name).transaction() as transaction:
            return transaction.value("SHOW TimeZone")

    assert zones._links()["Brazil/East"] == "America/Sao_Paulo"
    links = {"Brazil/Gone": "America/Sao_Paulo", "Europe/Oslo": "Europe/Berlin"}
    monkeypatch.setattr(zones, "_links", lambda: links)
    assert list(map(zone_on_server, links)) == ["America/Sao_Paulo", "Europe/Oslo"]
