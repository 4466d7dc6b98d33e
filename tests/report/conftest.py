"""One small fleet, taken through the real pipeline, and a headless Chromium to read its report."""

import os
import shutil
from datetime import timedelta
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from pipeline.demo import cases
from tests.report import sample
from tests.report.reader import Reader
from tests.workspace import Workspace

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def scored(new_database, tmp_path_factory):
    """The sample, scored on two dates."""
    folder = tmp_path_factory.mktemp("report") / "a #1 project"
    workspace = Workspace(folder, new_database(migrated=True))
    workspace.configure(
        'timezone = "America/Sao_Paulo"\n[report]\ncurrency = "R$"\n'
        '[sources.registry]\ndataset = "transformers"\nfiles = "inbox/transformers/rows.csv"\n'
        f'attributes = ["{sample.OWN_COLUMN}"]'
    )
    for dataset, rows in cases.published(sample.BEFORE - timedelta(days=1)).items():
        workspace.inbox(dataset, rows, "published.csv")
    for dataset, rows in sample.DATASETS.items():
        workspace.inbox(dataset, rows)
    workspace.cli("run", "--as-of", sample.AS_OF)
    workspace.cli("backtest", "--from", sample.BEFORE, "--to", sample.BEFORE)
    return workspace


@pytest.fixture(scope="session")
def index(scored):
    return Path(scored.cli("report").out.strip())


# Not for the session: Playwright holds the thread's event loop, which other tests may need.
@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="module")
def tab(browser):
    """Shared, since Plotly is slow to start. Its zone is a day ahead of the project's."""
    page = browser.new_page(viewport={"width": 1366, "height": 768}, timezone_id="Pacific/Auckland")
    return Reader(page)


@pytest.fixture
def reader(tab):
    """Fails the test if a page logs an error, or asks for anything but a file."""
    tab.problems.clear()
    yield tab
    assert tab.problems == []
