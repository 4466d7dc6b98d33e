"""`import gridhealth`, as a notebook uses it."""

import doctest
import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import gridhealth
from gridhealth import GridhealthError, Project, _methods
from tests.support import ROOT

SAMPLES = pd.DataFrame(
    {
        "Equipamento": ["T1", None, "T2", None],
        "Data": ["2024-03-15", None, "2024-03-15", None],
        "H2 (ppm)": [1.234, np.nan, 310, np.nan],
        "CH4": [8, None, 95, None],
        "C2H2": ["<0.1", None, 48, None],
        "C2H4": [3, None, 120, None],
        "C2H6": [5, None, 22, None],
    },
    index=[40, 30, 20, 10],
)
HOURS = pd.date_range("2024-01-01", periods=24, freq="h", name="measured_at")


def test_the_docstrings_and_the_manual_run(workspace, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False)
    for failed, tried in (doctest.testmod(_methods), page):
        assert tried and not failed


def test_importing_it_brings_in_nothing_heavy():
    script = "import sys, gridhealth; print({'numpy', 'pydantic', 'psycopg2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "set()\n"


def test_diagnose_gives_the_commands_columns_under_the_frames_index(workspace):
    found = gridhealth.diagnose(SAMPLES)
    printed = workspace.cli("diagnose", workspace.write("lab.csv", SAMPLES), "--decimal", ".").out
    command = pd.read_csv(io.StringIO(printed))

    assert list(found) == list(command)
    assert found.index.equals(SAMPLES.index)
    assert found["h2_ppm"].equals(SAMPLES["H2 (ppm)"])
    assert found["reason"][:3].tolist() == command["reason"].tolist()


def test_thermal_ageing_is_the_nightly_runs(workspace):
    nameplates = pd.DataFrame({"transformer_id": ["T1", "T2"], "rated_mva": [40, 25]})
    day = pd.DataFrame({"load_mva": 20 + 10 * np.sin(np.arange(24) / 4), "ambient_c": 25}, HOURS)
    loading = pd.concat([day.assign(transformer_id=name) for name in ("T1", "T2")])
    workspace.configure("[report]\nrefresh = false")
    project = Project(workspace.root)
    project.load("transformers", nameplates)
    project.load("loading", workspace.write("loads.csv", loading.reset_index()))
    assert project.run() == []

    nightly = project.sql("SELECT * FROM thermal_ageing ORDER BY transformer_id")
    found = gridhealth.thermal_ageing(loading, nameplates)
    assert set(found) == set(nightly)
    np.testing.assert_allclose(found["life_lost_hours"], nightly["life_lost_hours"])


def test_a_later_frame_corrects_an_earlier_one(fleet):
    project, sample = Project(fleet.root), SAMPLES.iloc[[2]]
    project.load("chromatography", sample)
    assert project.load("chromatography", sample.assign(CH4=96)).loaded == 1
    assert project.sql("SELECT ch4_ppm FROM chromatography")["ch4_ppm"].tolist() == [96]
    assert not list(fleet.root.rglob("*.parquet"))


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda p: Project(p.folder / "nowhere"), "has no gridhealth.toml"),
        (lambda p: p.load("gases", SAMPLES), '"gases" is no dataset'),
        (lambda p: p.load("chromatography", "absent.csv"), "absent.csv"),
        (lambda p: p.load("chromatography", SAMPLES, date_ordr="dmy"), 'mean "date_order"'),
        (lambda p: p.score("31/12/2024"), "is no date"),
        (lambda p: p.sql("DELETE FROM core.lines"), "read-only"),
        (lambda p: gridhealth.diagnose([1, 2]), "not a list"),
        (lambda p: gridhealth.diagnose(pd.DataFrame({"a": [1]})), "^the frame"),
        (lambda p: gridhealth.thermal_ageing(pd.DataFrame({"load_pu": "x"}, HOURS)), "load_pu"),
        (lambda p: gridhealth.thermal_ageing(SAMPLES, settings={"standard": "x"}), "standard"),
    ],
)
def test_every_mistake_is_a_gridhealth_error(workspace, call, says):
    with pytest.raises(GridhealthError, match=says):
        call(Project(workspace.root))
