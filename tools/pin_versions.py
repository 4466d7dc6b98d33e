"""Upgrade the dependencies, and pin the result at the end of pyproject.toml.

The pins are the project's lock. Unlike uv.lock they name no index, so they hold behind a mirror.
Run with `uv run python -m tools.pin_versions`, then run the tests. With `--keep`, it only pins the
packages that are new and drops those that are gone.
"""

import subprocess
import sys
from pathlib import Path

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"
MARK = "# The tried versions. tools/pin_versions.py writes everything from here on.\n"


def main() -> None:
    unpinned = PYPROJECT.read_text().partition(MARK)[0].rstrip() + "\n"
    if "--keep" not in sys.argv:
        PYPROJECT.write_text(unpinned)
    options = "--upgrade --all-groups --all-extras --no-hashes --no-header --no-annotate"
    exported = subprocess.check_output(
        ["uv", "export", "--no-emit-project", *options.split()], cwd=PYPROJECT.parent, text=True
    )
    pins = "".join(f'    "{line}",\n' for line in exported.splitlines())
    PYPROJECT.write_text(f"{unpinned}{MARK}constraint-dependencies = [\n{pins}]\n")


if __name__ == "__main__":
    main()
