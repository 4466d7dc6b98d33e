"""Backups round-trip, and every released format still opens."""

import json
from contextlib import closing

import psycopg2
import pytest

from pipeline.warehouse import migrate
from tools.keep_format import AS_OF, FORMATS, content_hash

GAS = "transformer_id,sampled_at,h2_ppm\n"


@pytest.fixture
def dump(fleet, monkeypatch):
    monkeypatch.setenv("PATH", "")  # The server is the bundled one, so its programs must be.
    fleet.load("chromatography", GAS + "T1,2020-01-01,1\nT9,2020-01-01,1\n")
    fleet.load("chromatography", GAS + "T1,2020-01-01,2\n")
    fleet.cli("score", "--as-of", "2020-01-31")
    fleet.cli("db", "backup", path := fleet.root / "a backup.dump")
    return path


def test_a_restored_warehouse_is_the_same_and_goes_on_working(fleet, dump, new_workspace):
    restored = new_workspace()
    reader_url = restored.cli("db", "url", "--readonly").out.strip()
    restored.cli("db", "restore", dump)
    assert restored.results() == fleet.results()

    for workspace in (fleet, restored):
        workspace.load("transformers", "transformer_id\nT9\n", name="more.csv")
        workspace.cli("score", "--as-of", "2020-02-29")
    assert restored.results() == fleet.results()
    with closing(psycopg2.connect(reader_url)) as reader:
        cursor = reader.cursor()
        cursor.execute("SELECT count(*) FROM mart.gas_diagnosis")
        assert cursor.fetchall() == [(2,)]


def test_a_restore_loses_nothing_by_accident(fleet, dump):
    before = fleet.results()
    assert "--replace" in fleet.cli("db", "restore", dump, code=1).err

    dump.write_bytes(dump.read_bytes()[:-2000])
    assert "nothing was changed" in fleet.cli("db", "restore", dump, "--replace", code=1).err
    assert fleet.results() == before


@pytest.mark.parametrize("revision", migrate.revisions())
def test_every_format_opens_whole_and_goes_on_working(workspace, monkeypatch, revision):
    monkeypatch.setenv("PATH", "")
    workspace.cli("db", "restore", FORMATS / f"{revision}.dump")

    assert migrate.current(workspace.warehouse) == migrate.revisions()[-1]
    with workspace.warehouse.transaction(read_only=True) as transaction:
        for table in json.loads((FORMATS / f"{revision}.json").read_text()):
            found = content_hash(transaction, table["name"], table["columns"])
            assert found == table["content"], table["name"]

    # Both of these read the rows that raw has kept.
    workspace.load("transformers", "transformer_id\nSYN-NEW\n")
    [(correction,)] = workspace.rows("SELECT batch_id FROM raw.batch WHERE origin LIKE '%/y.csv'")
    workspace.cli("batches", "rollback", correction)
    workspace.cli("score", "--as-of", AS_OF)
    assert workspace.rows(
        "SELECT transformer_id, h2_ppm FROM mart.gas_diagnosis "
        "WHERE sampled_at = '2024-01-01Z' ORDER BY 1"
    ) == [("SYN-NEW", 7), ("SYN-T0001", 100)]
