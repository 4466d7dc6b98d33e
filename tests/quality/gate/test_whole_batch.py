import json

import numpy as np
import pandas as pd
import pytest

from pipeline.datasets import DATASETS
from pipeline.quality.gate import whole_batch
from pipeline.quality.gate.whole_batch import WholeBatch

HOT = np.random.default_rng(1).normal(77, 5, 60_000)


def judged(ambient_c, suites=None):
    batch = WholeBatch(DATASETS["loading"], suites)
    for chunk in np.array_split(np.asarray(ambient_c, float), 12):
        batch.add(pd.DataFrame({"ambient_c": chunk}))
    return batch.judge()


def suite_of(folder, expectation_type, **kwargs):
    rule = {"type": expectation_type, "kwargs": {"column": "ambient_c", **kwargs}}
    (folder / "loading.json").write_text(json.dumps({"expectations": [rule]}))
    return folder


@pytest.fixture(autouse=True)
def small_samples(monkeypatch):
    monkeypatch.setattr(whole_batch, "_SAMPLE_ROWS", 4_000)


def test_a_huge_batchs_median_is_judged_on_a_sample_of_all_of_it():
    [check], [breach] = judged(np.sort(HOT))
    assert check.rows_checked == len(HOT)
    assert 0 < abs(float(breach.found) - np.median(HOT)) < 0.3


def test_a_rule_that_can_fail_the_batch_sees_every_row(tmp_path):
    suites = suite_of(tmp_path, "expect_column_median_to_be_between", max_value=48)
    _, [breach] = judged(HOT, suites)
    assert breach.found == f"{np.median(HOT):.6g}"


def test_an_expectation_about_a_distribution_is_judged(tmp_path):
    halves = {"values": [10, 20], "weights": [0.5, 0.5]}
    name = "expect_column_kl_divergence_to_be_less_than"
    suites = suite_of(tmp_path, name, partition_object=halves, threshold=0.1)
    _, [breach] = judged([10, 20, 20, 20], suites)
    assert float(breach.found) == pytest.approx(0.25 * np.log(0.5) + 0.75 * np.log(1.5), abs=1e-6)
