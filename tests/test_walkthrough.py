"""docs/walkthrough.md, followed as written."""

import re
import shlex

from tests.support import ROOT, is_shown
from tests.workspace import gridhealth

PAGE = ROOT / "docs" / "walkthrough.md"


def test_each_command_prints_what_the_page_shows(workspace, tmp_path, monkeypatch):
    (folder := tmp_path / "walk").mkdir()
    monkeypatch.chdir(folder)
    commands = 0
    for file, text in re.findall(
        r"^```(?:csv (\S+)|console)\n(.*?)^```", PAGE.read_text(), re.M | re.S
    ):
        if file:
            (folder / file).write_text(text, encoding="utf-8")
        for command, shown in re.findall(r"^\$ gridhealth (.*)\n((?:[^$].*\n|\n)*)", text, re.M):
            done = gridhealth(*shlex.split(command))
            assert done.code == 0, done.err
            assert is_shown(shown, done.out), f"{command} printed\n{done.out}"
            commands += 1
    assert commands == PAGE.read_text().count("$ gridhealth")
