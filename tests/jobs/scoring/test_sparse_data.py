"""A utility starts with a few of the datasets, and a few of their columns: any part must score."""

from datetime import date
from functools import cache

import numpy as np
import pytest

from pipeline.datasets import DATASETS, REGISTRIES
from pipeline.demo import fleet

TODAY = date(2024, 6, 30)


@cache
def whole():
    return fleet.generate(10, today=TODAY, loading_days=2)


def some_of(dataset, rows, random):
    keep = 1.0 if dataset in REGISTRIES else random.choice([0.002, 0.05, 1.0])
    rows = rows[random.random(len(rows)) < keep].copy()
    for name in list(rows):
        if not dataset.by_name[name].required:
            rows[name] = rows[name].mask(random.random(len(rows)) < random.choice([0, 0, 0.5, 1]))
    return rows


@pytest.mark.parametrize("seed", range(3))
def test_any_part_of_the_data_scores_and_reports(workspace, seed):
    random = np.random.default_rng(seed)
    workspace.configure("[quality]\nmax_rejected_share = 1")
    for name, rows in whole().items():
        if random.random() < (0.8 if DATASETS[name] in REGISTRIES else 0.5):
            workspace.inbox(name, some_of(DATASETS[name], rows, random))

    workspace.cli("run", "--as-of", TODAY)
    workspace.cli("report")

    in_service = workspace.rows(
        "SELECT transformer_id FROM core.transformers WHERE retired_on IS NULL ORDER BY 1"
    )
    for table in ("verdict", "transformer_reliability", "transformer_life"):
        assert workspace.rows(f"SELECT transformer_id FROM mart.{table} ORDER BY 1") == in_service
    for (asset,) in workspace.rows(
        "SELECT min(asset_id) FROM mart.maintenance_priority GROUP BY kind"
    ):
        assert asset in workspace.cli("explain", asset).out
    assert workspace.rows(
        "SELECT count(*) FROM mart.transformer_reliability "
        "WHERE evidence_share = 0 AND reliability IS NOT NULL"
    ) == [(0,)]
