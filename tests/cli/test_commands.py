"""What a user sees: exit codes, streams and messages."""

import json
import re
import subprocess
import sys
import tomllib

import pytest

from pipeline import config
from pipeline.cli.app import app
from pipeline.datasets import DATASETS
from pipeline.warehouse.connection import URL_VARIABLE
from tests.workspace import gridhealth


def test_help_and_status_import_nothing_heavy(workspace):
    script = (
        "import sys, atexit; from pipeline.cli.app import main;"
        "atexit.register(lambda: print({'pandas', 'numpy', 'alembic'} & set(sys.modules)));"
        "main()"
    )
    for arguments in (["--help"], ["-C", workspace.root, "status"]):
        done = subprocess.run(
            [sys.executable, "-c", script, *arguments], capture_output=True, text=True
        )
        assert (done.stdout.splitlines()[-1], done.stderr) == ("set()", "")


def test_every_command_has_an_example():
    commands = [c.name or c.callback.__name__.replace("_", "-") for c in app.registered_commands]
    for name in (*commands, *(group.name for group in app.registered_groups)):
        assert "Example" in gridhealth(name, "--help").out, name


def test_init_writes_templates_that_load_and_defaults_that_hold(workspace):
    for name in DATASETS:
        workspace.cli("load", name, workspace.root / "templates" / f"{name}.csv")
    text = (workspace.root / "gridhealth.toml").read_text()
    uncommented = re.sub(r"^# ", "", text[text.index("# [quality]") :], flags=re.MULTILINE)
    assert config.Config(**tomllib.loads(uncommented)) == config.Config()

    workspace.configure("# mine")
    workspace.cli("init")
    assert (workspace.root / "gridhealth.toml").read_text() == "# mine"


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ('timezon = "UTC"', 'timezon is no setting; did you mean "timezone"?'),
        ('timezone = "Brasilia"', "America/Sao_Paulo"),
        ("[quality]\nmax_rejected_share = 20", "quality.max_rejected_share"),
        ('[sources.a]\ndataset = "oil_test"\nfiles = "x"', 'did you mean "oil_tests"?'),
        (
            '[sources.a]\ndataset = "lines"\nfile = "x"',
            'sources.a.file is no setting; did you mean "files"?',
        ),
        (
            '[sources.a]\ndataset = "lines"\nurl = "postgresql://a:s3cret@localhost/c"',
            "needs a query",
        ),
        ("timezone = ", "line 1"),
    ],
)
def test_a_mistake_in_the_config_names_its_key_and_the_fix(workspace, toml, message):
    workspace.configure(toml + "\n")
    error = workspace.cli("status", code=1).err
    assert message in error
    assert "s3cret" not in error


@pytest.mark.parametrize(
    "arguments",
    [
        ("load", "gases", "x.csv"),
        ("load", "lines", "x.csv", "--map", "no mark"),
        ("score", "--as-of", "31/12/2020"),
        ("backfill", "--from", "2020-01-01"),
        ("backfill", "--from", "2020-02-01", "--to", "2020-01-01"),
    ],
)
def test_a_wrong_call_exits_with_2(workspace, arguments):
    assert workspace.cli(*arguments, code=2).out == ""


def test_failures_say_what_to_do(workspace, tmp_path, monkeypatch):
    assert "gridhealth init" in gridhealth("-C", tmp_path, "run").err
    assert "missing.csv" in workspace.cli("load", "lines", "missing.csv", code=1).err
    assert "not empty" in gridhealth("demo", workspace.root).err
    monkeypatch.setenv(URL_VARIABLE, "mysql://a:s3cret@localhost/c")
    error = gridhealth("-C", workspace.root, "status").err
    assert "postgresql://" in error
    assert "s3cret" not in error


def test_a_url_may_name_a_driver(workspace):
    workspace.url = workspace.url.replace("postgresql://", "postgresql+psycopg://")
    assert "Nothing is loaded" in workspace.cli("status").out


def test_sql_prints_each_format(workspace):
    query = "SELECT 0.1234567891::float8 AS a, NULL AS b, '5%' AS a, date '2020-01-31' AS d;"
    assert json.loads(workspace.cli("sql", query, "--format", "json").out) == [
        {"a": 0.1234567891, "b": None, "a_2": "5%", "d": "2020-01-31"}
    ]
    assert (
        workspace.cli("sql", query, "--format", "csv").out
        == "a,b,a,d\n0.1234567891,,5%,2020-01-31\n"
    )
    assert workspace.cli("sql", query).out.splitlines()[2].split() == [
        "0.123457",
        "5%",
        "2020-01-31",
    ]


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM core.transformers",
        "COMMIT; DELETE FROM core.transformers",
        "SELECT 1; SET TRANSACTION READ WRITE; DELETE FROM core.transformers; COMMIT",
        "WITH gone AS (DELETE FROM core.transformers RETURNING 1) SELECT * FROM gone",
    ],
)
def test_sql_cannot_write(fleet, query):
    assert "read-only" in fleet.cli("sql", query, code=1).err
    assert fleet.rows("SELECT count(*) FROM core.transformers") == [(2,)]


def test_check_needs_no_project_and_prints_what_would_load(tmp_path):
    path = tmp_path / "lab.csv"
    path.write_text("Quando;H2\n01/02/2020;1,5\n02/02/2020;-1\n03/02/2020;7\n03/02/2020;8\n")
    flags = ("--map", "Quando=sampled_at", "--set", "transformer_id=007", "--date-order", "dmy")

    done = gridhealth("-C", tmp_path, "check", "chromatography", path, *flags)

    assert done.code == 0
    assert done.out.splitlines()[0] == ",".join(DATASETS["chromatography"].names)
    assert done.out.splitlines()[1].startswith("007,2020-02-01T00:00:00Z,main,,1.5,,")
    assert re.findall(r"lab.csv, row (\d)", done.err) == ["3", "4"]
    assert list(tmp_path.iterdir()) == [path]
