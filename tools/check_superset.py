"""Imports a project's dashboard into a new Superset on loopback, and draws every chart in Chromium.

    uv venv /tmp/superset
    uv pip install -p /tmp/superset 'apache-superset==6.1.*' rich cachetools 'flask-caching<2.4' \\
        psycopg2-binary
    uv run python -m tools.check_superset /tmp/superset PROJECT [FOLDER FOR SCREENSHOTS]
"""

import argparse
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Page, sync_playwright

from pipeline.report import dashboard
from pipeline.words import say

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_PATIENCE_S = 300


@contextmanager
def superset(environment: Path, home: Path, password: str) -> Iterator[str]:
    """A server with one user, `admin`. Gives its address."""
    (home / "config.py").write_text(f"SECRET_KEY = {secrets.token_hex()!r}\n")
    env = os.environ | {"SUPERSET_HOME": str(home), "SUPERSET_CONFIG_PATH": str(home / "config.py")}
    env.pop("PYTHONPATH", None)
    program = environment / "bin" / "superset"
    person = ["--firstname", "A", "--lastname", "A", "--email", "admin@example.org"]
    admin = ["fab", "create-admin", "--username", "admin", "--password", password, *person]
    for step in (["db", "upgrade"], admin, ["init"]):
        done = subprocess.run([program, *step], env=env, cwd=home, capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [str(program), "run", "--host", "127.0.0.1", "--port", str(port), "--with-threads"]
    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, env=env, cwd=home, stdout=log, stderr=log)
    try:
        while "Running on" not in (said := (home / "log").read_text()):
            if server.poll() is not None:
                sys.exit(said)
            time.sleep(1)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait()


def import_dashboard(page: Page, archive: Path, database_password: str) -> None:
    """As the Import button does."""
    token = page.request.get("/api/v1/security/csrf_token/").json()["result"]
    answer = page.request.post(
        "/api/v1/dashboard/import/",
        headers={"X-CSRFToken": token},
        multipart={
            "formData": {
                "name": archive.name,
                "mimeType": "application/zip",
                "buffer": archive.read_bytes(),
            },
            "passwords": json.dumps({"databases/gridhealth.yaml": database_password}),
            "overwrite": "true",
        },
    )
    if not answer.ok:
        sys.exit(f"The import failed: {answer.text()}")


def run_charts(page: Page) -> bool:
    """Each chart's query, through the API."""
    listed = page.request.get("/api/v1/chart/?q=(page_size:100)").json()["result"]
    is_sound = len(listed) == len(dashboard.charts())
    for chart in listed:
        answer = page.request.get(f"/api/v1/chart/{chart['id']}/data/")
        outcome = f"{answer.json()['result'][0]['rowcount']} rows" if answer.ok else answer.text()
        print(f"{chart['slice_name']:45} {outcome}")
        is_sound &= answer.ok
    return is_sound


def draw_tabs(page: Page, screenshots: Path | None) -> bool:
    """Each chart, as a user sees it."""
    page.goto("/superset/dashboard/gridhealth/")
    every = dashboard.charts()
    is_sound = True
    for tab in dict.fromkeys(chart.tab for chart in every):
        page.get_by_role("tab", name=say(f"dashboard.tabs.{tab}").text()).click()
        holders = page.locator(".dashboard-component-chart-holder:visible")
        count = sum(chart.tab == tab for chart in every)
        for place in range(count):
            outcome = ".slice_container, [role=alert]"
            holders.nth(place).locator(outcome).first.wait_for()
        page.wait_for_timeout(3000)  # The charts animate.
        errors = holders.get_by_role("alert").all_inner_texts()
        print(f"{tab}: {count} charts drawn", *errors, sep="\n  ")
        is_sound &= not errors
        if screenshots:
            page.screenshot(path=screenshots / f"{tab}.png")
    return is_sound


def main() -> None:
    parser = argparse.ArgumentParser(description="Prove the dashboard in a real Superset.")
    parser.add_argument("environment", type=Path)
    parser.add_argument("project")
    parser.add_argument("screenshots", type=Path, nargs="?")
    given = parser.parse_args()

    def gridhealth(*words: str) -> str:
        command = [sys.executable, "-m", "pipeline", "-C", given.project, *words]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()

    password = secrets.token_hex()
    with (
        tempfile.TemporaryDirectory() as home,
        superset(given.environment.resolve(), Path(home), password) as address,
        sync_playwright() as playwright,
    ):
        archive = Path(gridhealth("dashboard", "-o", f"{home}/dashboard.zip"))
        reader = urlsplit(gridhealth("db", "url", "--readonly"))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        page = browser.new_page(base_url=address, viewport={"width": 1500, "height": 1800})
        page.set_default_timeout(1000 * _PATIENCE_S)
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto("/login/")
        page.locator("#username").fill("admin")
        page.locator("#password").fill(password)
        page.keyboard.press("Enter")
        page.wait_for_url("**/welcome/")
        for _ in range(2):  # The second import must replace the first.
            import_dashboard(page, archive, reader.password or "")
        is_sound = run_charts(page) & draw_tabs(page, given.screenshots)
    sys.exit(0 if is_sound else 1)


if __name__ == "__main__":
    main()
