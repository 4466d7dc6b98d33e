"""docs/walkthrough.md as steps that a test can follow."""

import re
import shlex

from tests.support import ROOT

PAGE = ROOT / "docs" / "walkthrough.md"


def commands(folder):
    """Yield each command's arguments and what the page shows for it, writing the files between."""
    blocks = re.findall(r"^```(?:csv (\S+)|console)\n(.*?)^```", PAGE.read_text(), re.M | re.S)
    for file, text in blocks:
        if file:
            (folder / file).write_text(text, encoding="utf-8")
        for command, shown in re.findall(r"^\$ gridhealth (.*)\n((?:[^$].*\n|\n)*)", text, re.M):
            yield shlex.split(command), shown


def nights():
    return re.findall(r"^\$ gridhealth run --as-of (\S+)", PAGE.read_text(), re.M)
