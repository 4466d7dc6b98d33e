"""How long a project's report takes to write and to open. Needs `chromium` on PATH."""

import shutil
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.harness import gridhealth

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
_SEARCH = """box => {
    const started = performance.now();
    box.value = "t0100";
    box.dispatchEvent(new Event("input"));
    return performance.now() - started;
}"""


def measure_project(root: Path) -> dict[str, float]:
    writing = gridhealth(root, "report")
    index = root / "report" / "index.html"
    figures = {
        "report_seconds": writing.seconds,
        "report_peak_mb": writing.peak_mb,
        "report_size_mb": sum(path.stat().st_size for path in index.parent.rglob("*")) / 1e6,
    }
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(index.parent.as_uri())  # Starts the tab.

        def seconds_to_draw(route: str) -> float:
            page.evaluate("document.querySelector('main')?.removeAttribute('aria-busy')")
            started = time.perf_counter()
            page.goto(f"{index.as_uri()}#/{route}")
            page.wait_for_selector("main[aria-busy=false]", timeout=120_000)
            return time.perf_counter() - started

        figures["fleet_page_seconds"] = seconds_to_draw("fleet")
        figures["search_ms"] = page.locator("#priorities input").evaluate(_SEARCH)
        figures["plan_page_seconds"] = seconds_to_draw("plan")  # The first to load Plotly
        figures["list_page_seconds"] = seconds_to_draw("transformers")
        figures["unit_page_seconds"] = seconds_to_draw("transformer/SYN-T0100")
    return figures
