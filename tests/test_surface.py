"""What a release made public is still there: commands, flags, keys, DAGs, columns and Python."""

import os
import subprocess
import sys

from tests.support import ROOT
from tools.keep_surface import RELEASED, surface


def test_nothing_released_is_gone(workspace, tmp_path):
    dags = subprocess.check_output(
        [sys.executable, "-c", "from tools.keep_surface import dags; print(*dags(), sep='\\n')"],
        cwd=ROOT,
        env={**os.environ, "AIRFLOW_HOME": str(tmp_path)},
        text=True,
    )
    released = set(RELEASED.read_text().splitlines())
    assert released
    assert released - surface(workspace.warehouse) - set(dags.splitlines()) == set()
