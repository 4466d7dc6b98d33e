"""A warehouse in a company's database, among other people's tables, roles and projects."""

import shutil
from contextlib import closing
from urllib.parse import urlsplit

import psycopg2
import pytest

from pipeline.warehouse import migrate
from pipeline.warehouse.server import backup
from tests.workspace import Workspace
from tools.keep_format import FORMATS

REGISTRY = "transformer_id\nT7\n"
OLD_DUMP = FORMATS / "0002.dump"


@pytest.fixture(autouse=True)
def _bundled_programs(monkeypatch):
    monkeypatch.setenv("PATH", "")


def administer(url, statements):
    with closing(psycopg2.connect(url)) as connection, connection:
        connection.cursor().execute(statements)


def new_user(url):
    """A role with no rights, and its URL."""
    parts = urlsplit(url)
    name = f"user_of_{parts.path[1:]}"
    administer(url, f"CREATE ROLE {name} LOGIN PASSWORD 'dummy-key'")
    return name, parts._replace(netloc=f"{name}:dummy-key@127.0.0.1:{parts.port}").geturl()


def test_other_peoples_tables_in_our_schemas_stop_a_restore_and_a_first_use(new_database, tmp_path):
    shared = Workspace(tmp_path, new_database())
    administer(shared.url, "CREATE SCHEMA raw; CREATE TABLE raw.billing AS SELECT 42 AS amount")
    for command in (["db", "restore", OLD_DUMP], ["db", "restore", OLD_DUMP, "--replace"], ["run"]):
        assert "(raw.billing), so nothing was changed" in shared.cli(*command, code=1).err
    assert shared.rows("SELECT * FROM raw.billing") == [(42,)]
    assert migrate.current(shared.warehouse) is None


def test_a_restore_drops_nothing_that_was_added_to_the_warehouse(fleet):
    fleet.cli("db", "backup", dump := fleet.root / "fleet.dump")
    fleet.load("transformers", REGISTRY)
    for made, named, undone in (
        ("CREATE TABLE mart.notes ()", "mart.notes", "DROP TABLE mart.notes"),
        ("CREATE DOMAIN core.kv AS int", "core.kv", "DROP DOMAIN core.kv"),
        (
            "ALTER TABLE core.lines ENABLE ROW LEVEL SECURITY, ADD CONSTRAINT short CHECK (true)",
            "(constraint short of core.lines, row security enabled of core.lines)",
            "ALTER TABLE core.lines DISABLE ROW LEVEL SECURITY, DROP CONSTRAINT short",
        ),
        ("CREATE VIEW bi AS SELECT * FROM mart.verdict", "view bi depends", "DROP VIEW bi"),
        (
            "CREATE POLICY north ON core.lines USING (true); ALTER TABLE core.lines ADD own int",
            "(column own of core.lines, policy north of core.lines)",
            "DROP POLICY north ON core.lines",
        ),
    ):
        administer(fleet.url, made)
        assert named in fleet.cli("db", "restore", dump, "--replace", code=1).err
        administer(fleet.url, undone)
    assert fleet.rows("SELECT count(*) FROM core.transformers") == [(3,)]


def test_a_backup_leaves_out_other_peoples_tables(fleet, new_database, tmp_path):
    administer(fleet.url, "CREATE TABLE mart.salaries AS SELECT 42 AS amount")
    assert "mart.salaries" in fleet.cli("db", "backup", tmp_path / "fleet.dump").err

    elsewhere = Workspace(tmp_path / "elsewhere", new_database())
    elsewhere.cli("db", "restore", tmp_path / "fleet.dump")

    assert elsewhere.rows("SELECT to_regclass('mart.salaries')") == [(None,)]


@pytest.mark.parametrize("action", ["CASCADE", "RESTRICT"])
def test_a_correction_reaches_nobody_elses_rows_through_a_foreign_key(fleet, action):
    administer(
        fleet.url,
        f"CREATE TABLE costs (id text REFERENCES core.transformers ON DELETE {action});"
        "INSERT INTO costs VALUES ('T1')",
    )
    refusal = fleet.load("transformers", "transformer_id,manufacturer\nT1,Other\n", code=1).err
    assert "costs_id_fkey of costs" in refusal and "nothing was changed" in refusal
    assert fleet.rows("SELECT id FROM public.costs") == [("T1",)]


def test_a_restore_keeps_the_administrators_grants_and_gives_no_more(fleet):
    role, url = new_user(fleet.url)
    administer(
        fleet.url,
        f"""GRANT USAGE ON SCHEMA mart, core TO {role};
        GRANT SELECT ON ALL TABLES IN SCHEMA mart TO {role};
        GRANT SELECT (line_id) ON core.lines TO {role};
        ALTER DEFAULT PRIVILEGES IN SCHEMA mart GRANT SELECT ON TABLES TO {role};
        REVOKE SELECT ON mart.quarantine FROM {role}""",
    )
    fleet.cli("db", "restore", OLD_DUMP, "--replace")
    reader = Workspace(fleet.root, url)
    reader.cli("sql", "SELECT urgency, line_id FROM mart.verdict, core.lines")
    for query in ("SELECT * FROM mart.quarantine", "SELECT length_km FROM core.lines"):
        assert "SELECT on the table" in reader.cli("sql", query, code=1).err


def test_only_its_project_writes_to_a_warehouse_until_it_is_handed_over(fleet, tmp_path):
    other = Workspace(tmp_path / "other", fleet.url)
    before = fleet.results()
    path = other.write("registry.csv", REGISTRY)
    for command in (
        ["load", "transformers", path],
        ["run"],
        ["score"],
        ["db", "restore", OLD_DUMP, "--replace"],
    ):
        refusal = other.cli(*command, code=1).err
        assert 'another project ("a project")' in refusal and "db adopt" in refusal
    assert fleet.results() == before
    assert "T1" in other.cli("sql", "SELECT * FROM core.transformers").out

    Workspace(shutil.copytree(fleet.root, tmp_path / "copy"), fleet.url).load(
        "lines", "line_id\nL2"
    )
    other.cli("db", "adopt")
    other.load("transformers", REGISTRY)
    assert '("other")' in fleet.load("transformers", REGISTRY, code=1).err


def test_a_released_project_and_its_copies_keep_their_warehouse(new_database, tmp_path):
    released = Workspace(tmp_path / "released", new_database())
    (released.root / "gridhealth.id").unlink()
    copy = Workspace(shutil.copytree(released.root, tmp_path / "copy"), released.url)
    backup.restore(released.warehouse, OLD_DUMP, upgrade=False)
    released.cli("db", "migrate")

    new = Workspace(tmp_path / "new", released.url)
    assert "another project" in new.load("transformers", REGISTRY, code=1).err
    released.load("transformers", REGISTRY)
    copy.load("lines", "line_id\nL2\n")


def test_a_plain_user_is_told_each_right_that_it_lacks_and_then_works(new_database, tmp_path):
    admin = new_database()
    role, url = new_user(admin)
    database = urlsplit(url).path[1:]
    administer(admin, f"REVOKE TEMPORARY ON DATABASE {database} FROM PUBLIC; CREATE SCHEMA mart")
    own = Workspace(tmp_path, url)
    own.inbox("transformers", REGISTRY)

    *schemas, temporary = own.cli("run", code=1).err.strip().rpartition("run: ")[2].split("; ")
    assert schemas == [
        *(f"CREATE SCHEMA {name} AUTHORIZATION {role}" for name in ("raw", "core", "work")),
        f"GRANT USAGE, CREATE ON SCHEMA mart TO {role}",
    ]
    assert temporary == f"GRANT TEMPORARY ON DATABASE {database} TO {role}"
    administer(admin, "; ".join(schemas))
    assert own.cli("run", code=1).err.strip().endswith(f"run: {temporary}")
    administer(admin, temporary)
    own.cli("run")
    assert "make that role" in own.cli("dashboard", code=1).err
    administer(admin, f"CREATE ROLE {database}_reader LOGIN")
    own.cli("dashboard")
    own.cli("db", "backup", tmp_path / "own.dump")
    own.cli("db", "restore", tmp_path / "own.dump", "--replace")
    assert own.rows("SELECT transformer_id FROM mart.verdict") == [("T7",)]


def test_a_reader_who_sees_only_mart_can_ask_and_is_told_who_can_write(fleet, tmp_path):
    fleet.cli("score", "--as-of", "2024-01-31")
    reader = Workspace(tmp_path / "analyst", fleet.cli("db", "url", "--readonly").out.strip())
    assert reader.cli("explain", "T1").out == fleet.cli("explain", "T1").out
    assert "T2" in reader.cli("sql", "SELECT transformer_id FROM verdict").out
    reader.cli("export", "verdict")
    assert "Connect as its owner" in reader.cli("score", code=1).err
