"""How long the report takes to write and to open, on a synthetic fleet.

python benchmarks/report.py FOLDER [--units 3000]

The project in FOLDER is made on the first call and kept. Needs `chromium` on PATH.
"""

import argparse
import shutil
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from pipeline.demo import fleet
from pipeline.jobs import init, load, report, run, score
from pipeline.project import Project
from pipeline.quality import runtime

# Loading a year of hourly readings is not what is measured here: one day is copied instead.
A_YEAR_OF_THERMAL_DAYS = """
    CREATE TEMPORARY TABLE copies AS
    SELECT t.*, back
    FROM (
        SELECT DISTINCT ON (transformer_id) * FROM mart.thermal_ageing ORDER BY transformer_id, day
    ) t, generate_series(1, 364) AS back;
    UPDATE copies SET day = day - back;
    ALTER TABLE copies DROP back;
    INSERT INTO mart.thermal_ageing SELECT * FROM copies ORDER BY transformer_id, day;
    ANALYZE mart.thermal_ageing
"""
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def make_project(folder: Path, units: int) -> None:
    today = date.today()
    init.create(folder)
    for name, rows in fleet.generate(units, today=today, loading_days=1).items():
        rows.to_csv(folder / "inbox" / name / "synthetic.csv", index=False)
    project = Project.open(folder)
    with project.warehouse() as warehouse:
        load.raise_failures(run.nightly(project, today).loads)
        score.score_dates(project, [today - timedelta(days=30)])
        with warehouse.transaction() as transaction:
            transaction.execute(A_YEAR_OF_THERMAL_DAYS)


def time_writing(project: Project) -> Path:
    with project.warehouse():
        started = time.perf_counter()
        runtime.context()
        print(f"importing Great Expectations: {time.perf_counter() - started:.1f} s")
        started, cpu = time.perf_counter(), time.process_time()
        index = report.write(project)
        seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    size = sum(path.stat().st_size for path in index.parent.rglob("*"))
    print(f"writing: {seconds:.1f} s ({cpu:.1f} s of Python's CPU), {size / 1e6:.0f} MB")
    return index


def time_reading(index: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")

        def clocks() -> np.ndarray:
            """Wall time, and the tab's CPU time, which other work on the machine leaves alone."""
            metrics = tools.send("Performance.getMetrics")["metrics"]
            cpu = next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")
            return np.array([time.perf_counter(), cpu])

        page.goto(index.parent.as_uri())  # Starts the tab
        for route in ("fleet", "transformer/SYN-T0100", "transformers", "grid", "lines", "fleet"):
            page.evaluate("document.querySelector('main')?.removeAttribute('aria-busy')")
            started = clocks()
            page.goto(f"{index.as_uri()}#/{route}")
            page.wait_for_selector("main[aria-busy=false]", timeout=120_000)
            wall, cpu = clocks() - started
            print(f"{route}, with its charts: {wall:.2f} s ({cpu:.2f} s of the tab's CPU)")
        search = """box => {
            const started = performance.now();
            box.value = "t0100";
            box.dispatchEvent(new Event("input"));
            return performance.now() - started;
        }"""
        print(f"first search: {page.locator('#priorities input').evaluate(search):.0f} ms")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--units", type=int, default=3000)
    arguments = parser.parse_args()
    if not arguments.folder.exists():
        make_project(arguments.folder, arguments.units)
    time_reading(time_writing(Project.open(arguments.folder)))
