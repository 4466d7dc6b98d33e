"""The README's commands, run as written, and the rest of the manual held against the product."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from pipeline.config import Config
from pipeline.project import Project
from tests import webhook
from tests.support import PUBLISHED, ROOT, is_shown
from tests.workspace import Workspace
from tools import config_reference, data_dictionary

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="module")
def duty_channel():
    with webhook.listening() as server:
        yield server


@pytest.fixture(scope="module")
def readme(tmp_path_factory, duty_channel):
    """The folder in which the README's commands have run, and what they printed."""
    folder = tmp_path_factory.mktemp("a new user")
    script = "".join(blocks(ROOT / "README.md", "sh")).replace("uv run pytest\n", "")
    environment = os.environ | duty_channel.variables
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script.replace("uv run ", "")],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return folder, done


@pytest.fixture(scope="module")
def demo(readme):
    root = readme[0] / "gridhealth-demo"
    with Project.open(root).embedded_server.in_use() as url:
        yield Workspace(root, url)


def test_the_readme_leads_from_the_demo_to_ones_own_file(readme):
    folder, done = readme
    assert f"Report: {folder / 'gridhealth-demo/report/index.html'}" in done.stdout
    [output] = blocks(ROOT / "README.md", "text")
    assert is_shown(f"...{output}...", done.stdout), done.stdout
    assert (folder / "fleet" / "report" / "index.html").exists()
    assert not re.search("Traceback|Warning", done.stderr)
    assert not list(folder.rglob("postmaster.pid"))


def test_the_demo_alarms_nobody(readme, duty_channel):
    assert not [body for body in duty_channel.bodies if "gridhealth-demo" in str(body)]


def test_the_demo_reproduces_the_papers(demo):
    published = pd.read_csv(PUBLISHED / "dias_results.csv").merge(
        demo.sql("SELECT transformer_id, published_reliability FROM mart.transformer_reliability")
    )
    assert len(published) == 20
    assert (published["reliability"] - published["published_reliability"]).abs().max() < 1e-6

    table_2 = pd.read_csv(PUBLISHED / "chesf_reliability.csv").merge(
        demo.sql("SELECT * FROM mart.line_reliability WHERE model = 'published'"),
        on=["line_id", "cause", "months"],
    )
    assert len(table_2) == 45
    assert (table_2["reliability_x"] - table_2["reliability_y"]).abs().max() < 1e-4


def test_the_demo_finds_what_was_planted(demo):
    faulty = {f"SYN-T{number:04}" for number in (3, 7, 12, 18, 21, 26, 29, 33)}
    units = demo.sql("SELECT * FROM mart.transformer_reliability").set_index("transformer_id")
    urgent = {"plan outage", "investigate urgently", "keep out of service"}
    assert set(units.loc[list(faulty), "action"]) <= urgent
    statuses = {status for (status,) in demo.rows("SELECT status FROM mart.cases")}
    assert statuses == {"open", "accepted", "deferred", "overridden", "closed"}
    assert demo.rows("SELECT bool_and(is_in_force) FROM mart.case_decision") == [(True,)]
    assert set(units.loc[["SYN-T0015", "SYN-T0036"], "reliability_class"]) == {"unassessed"}
    assert demo.rows("SELECT count(*) FROM mart.life_cohorts WHERE is_suspect") == [(1,)]
    assert demo.rows("SELECT DISTINCT state FROM mart.source_status") == [("fresh",)]
    assert demo.rows(
        "SELECT count(*) FROM mart.dim_asset "
        "WHERE (provenance = 'synthetic') <> (asset_id ~ '^SYN-')"
    ) == [(0,)]


def test_the_bi_queries_answer_for_the_reader(demo):
    reader = Workspace(demo.root, demo.cli("db", "url", "--readonly").out.strip())
    queries = blocks(ROOT / "docs" / "bi.md", "sql")
    assert queries
    for query in queries:
        assert reader.rows(query), query


def test_the_data_dictionary_is_up_to_date(workspace):
    assert data_dictionary.PAGE.read_text() == data_dictionary.render(workspace.warehouse), (
        "run python -m tools.data_dictionary"
    )


def test_the_config_reference_is_up_to_date():
    assert config_reference.PAGE.read_text() == config_reference.render(), (
        "run python -m tools.config_reference"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_config_examples_are_valid(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
    for example in map(tomllib.loads, blocks(page, "toml")):
        if set(example) & set(Config.model_fields):
            Config(**example)
