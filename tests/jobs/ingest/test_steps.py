"""Loading in steps gives what loading in one go does, however the steps are taken."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from pipeline.jobs.ingest import steps
from pipeline.warehouse.connection import URL_VARIABLE

CONFIG = """
[sources.early]
dataset = "chromatography"
files = "early/*.csv"
register_assets = true
"""


def sample(hydrogen, unit="T1"):
    return f"transformer_id,sampled_at,h2_ppm\n{unit},2024-01-01,{hydrogen}\n"


def fill(workspace):
    """Four files that disagree on one sample, and a record of a unit that the first registers."""
    workspace.configure(CONFIG)
    for number in (1, 2):
        workspace.write(f"early/{number}.csv", sample(number))
        workspace.inbox("chromatography", sample(10 + number), f"{number}.csv")
    workspace.inbox("oil_tests", "transformer_id,sampled_at,water_ppm\nT1,2024-01-01,9\n")
    return workspace


def labels(workspace, most_steps=100):
    return [s.label for s in steps.plan(workspace.project, registries=False, most_steps=most_steps)]


@pytest.mark.parametrize(("seed", "workers"), [(0, 1), (2, 5)])
def test_steps_in_any_order_equal_load_all(workspace, new_workspace, monkeypatch, seed, workers):
    project = fill(workspace).project
    planned = steps.plan(project, registries=False, most_steps=100)
    random.Random(seed).shuffle(planned)
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(lambda step: steps.perform(project, step), planned * 2))
    steps.finish(project)

    reference = fill(new_workspace())
    monkeypatch.setenv(URL_VARIABLE, reference.url)
    steps.load_all(reference.project)
    batches = "SELECT origin, rows_loaded FROM mart.load_quality ORDER BY dataset, batch_id"
    assert workspace.rows("SELECT h2_ppm FROM core.chromatography") == [(12,)]
    assert workspace.rows(batches) == reference.rows(batches)
    assert workspace.results() == reference.results()


def test_only_new_files_get_steps_and_the_last_shares_its_sources(fleet):
    for name in "abc":
        fleet.inbox("chromatography", sample(ord(name)), f"{name}.csv")
    folder = "inbox/chromatography"
    assert labels(fleet) == [f"{folder}/a.csv", f"{folder}/b.csv", folder]
    assert labels(fleet, most_steps=2) == [f"{folder}/a.csv to {folder}/b.csv", folder]
    assert labels(fleet, most_steps=1) == [folder]

    steps.load_all(fleet.project)
    assert labels(fleet) == [folder]
    for name in "bd":
        fleet.inbox("chromatography", sample(2 * ord(name)), f"{name}.csv")
    assert labels(fleet) == [f"{folder}/b.csv", folder]


def test_a_bad_file_fails_its_own_step_and_its_source_only(fleet):
    fleet.inbox("chromatography", "nothing,useful\n1,2\n", "a.csv")
    fleet.inbox("chromatography", sample(1), "b.csv")
    fleet.inbox("chromatography", sample(2, "T2"), "c.csv")
    planned = steps.plan(fleet.project, registries=False, most_steps=100)
    failed = [any(o.error for o in steps.perform(fleet.project, step)) for step in planned]
    assert failed == [True, False, True]
    assert fleet.rows("SELECT count(*) FROM core.chromatography") == [(2,)]
    assert fleet.rows("SELECT state FROM mart.source_status") == [("failed",)]


def test_files_removed_after_the_plan_are_no_error(fleet):
    paths = [fleet.inbox("chromatography", sample(n), f"{n}.csv") for n in (1, 2)]
    first, last = steps.plan(fleet.project, registries=False, most_steps=100)
    paths[0].unlink()
    assert steps.perform(fleet.project, first) == []
    paths[1].unlink()
    assert steps.perform(fleet.project, last) == []
