"""A utility starts with a few datasets, a few of their columns and many slips: any must score."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd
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


def with_slips(rows, random):
    """Wrong units, zeros, wrong years, and the dates that systems write for a blank."""
    for name, values in rows.items():
        is_wrong = random.random(len(rows)) < random.choice([0, 0.01, 0.1])
        if values.dtype == "float64":
            factors = random.choice([0, 1e-4, 1e-3, 0.1, 10, 1e3], len(rows))
            rows[name] = values.mask(is_wrong, values * factors)
        elif values.dtype.kind == "M":
            blank = pd.Timestamp(random.choice(["1900-01-01", "1970-01-01"]), tz=values.dt.tz)
            years = random.choice([-60, -20, -5, 1], len(rows))
            wrong = values + pd.to_timedelta(365 * years, unit="D")
            rows[name] = values.mask(is_wrong, wrong.mask(random.random(len(rows)) < 0.3, blank))
    return rows


@pytest.mark.parametrize("seed", range(4))
def test_any_part_of_the_data_scores_and_reports(workspace, seed):
    random = np.random.default_rng(seed)
    workspace.configure("[quality]\nmax_rejected_share = 1")
    for name, rows in whole().items():
        if seed % 2:
            workspace.inbox(name, with_slips(rows.copy(), random))
        elif random.random() < (0.8 if DATASETS[name] in REGISTRIES else 0.5):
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
