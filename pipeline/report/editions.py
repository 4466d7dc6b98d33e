"""Replacing a report in one step.

A report is index.html and one folder of files, whose name is new each time. Renaming the page into
place switches to the new edition at once, and nothing else in the user's folder is touched.
"""

import fcntl
import re
import secrets
import shutil
from collections.abc import Callable
from pathlib import Path

from pipeline.errors import GridhealthError

_GENERATOR = b'<meta name="generator" content="gridhealth">'
_EDITION = re.compile(r"files-[0-9a-f]{12}")
_MARKER = ".gridhealth-report"


def publish(folder: Path, build: Callable[[Path], str]) -> Path:
    """`build` fills the folder that it is given, and returns the page. Writers take turns."""
    index = folder / "index.html"
    if folder.exists() and not folder.is_dir():
        raise GridhealthError(f"{folder} is a file: give the report a folder")
    if index.exists() and not _is_our_page(index):
        raise GridhealthError(
            f"{index} is not a gridhealth report, and was left as it is: choose another folder"
        )
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / ".gridhealth-report.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        files = folder / f"files-{secrets.token_hex(6)}"
        files.mkdir()
        try:
            (files / _MARKER).touch()
            (files / index.name).write_text(build(files), encoding="utf-8")
        except BaseException:
            shutil.rmtree(files, ignore_errors=True)
            raise
        (files / index.name).replace(index)
        for other in folder.iterdir():
            if other != files and _EDITION.fullmatch(other.name) and (other / _MARKER).exists():
                shutil.rmtree(other, ignore_errors=True)
    return index


def _is_our_page(index: Path) -> bool:
    with index.open("rb") as page:
        return _GENERATOR in page.read(1024)
