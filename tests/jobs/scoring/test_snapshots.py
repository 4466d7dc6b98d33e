"""What scoring reads to spare time and memory gives the scores of reading everything at once."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from pipeline.demo import fleet as synthetic
from pipeline.jobs.scoring import incremental
from pipeline.jobs.scoring import run as scoring
from pipeline.jobs.scoring.registry import SCORES
from pipeline.warehouse.scores import snapshot

TODAY = date(2024, 6, 30)
SAMPLES = ("chromatography", "oil_tests")


def scores(workspace, first):
    """Each table in one order, and how many samples there were to read."""
    with workspace.warehouse.transaction(read_only=True) as transaction:
        known, tables = snapshot.snapshots(transaction, "UTC", first)(TODAY), {}
        for name in SCORES:
            tables |= scoring.compute(workspace.project, name, known, tables)
        count = sum(len(known[name]) for name in SAMPLES)
    rows = {name: sorted(table.to_csv(index=False).splitlines()) for name, table in tables.items()}
    return rows, count


def thirty_ragged_years(samples, random):
    """With faults in the old samples, a change of laboratory, gaps and missing results."""
    older = [
        samples.assign(sampled_at=samples["sampled_at"] - pd.Timedelta(days=3660 * decades))
        for decades in (1, 2)
    ]
    rows = pd.concat([samples, *older], ignore_index=True)
    own = pd.factorize(rows["transformer_id"])[0]
    years_ago = (pd.Timestamp(TODAY, tz="UTC") - rows["sampled_at"]).dt.days / 365

    def each(choices):
        return random.choice(choices, own.max() + 1)[own]

    rows["laboratory"] = np.where(years_ago > each([1, 5, 12, 99, 99]), "old", "new")
    for name in rows.select_dtypes("float64"):
        rows[name] *= np.where(years_ago > 8, each([1, 1, 1, 0.5, 1.3]), 1)
        rows[name] = rows[name].mask(years_ago < each([0] * 20 + [3, 9]))
    rows = rows.drop(columns="below_detection")
    return rows[~years_ago.between(each([0, 1, 3]), each([0, 0, 0, 4, 9]))]


@pytest.mark.parametrize("seed", range(2))
def test_old_samples_are_left_unread_only_where_no_score_would_change(workspace, seed):
    random = np.random.default_rng(seed)
    records = synthetic.generate(60, today=TODAY, seed=seed, loading_days=0)
    workspace.configure("[quality]\nmax_rejected_share = 1")
    for name in ("transformers", "work_orders"):
        workspace.load(name, records[name])
    for name in SAMPLES:
        workspace.load(name, thirty_ragged_years(records[name], random))

    whole, all_samples = scores(workspace, first=date(1900, 1, 1))
    for first in (TODAY, date(2019, 1, 1)):
        tables, samples = scores(workspace, first)
        assert samples < all_samples
        assert tables == whole
    assert len(whole["finding"]) > 20


def test_a_fleet_scored_in_parts_has_the_scores_of_the_whole(workspace, monkeypatch):
    for name, rows in synthetic.generate(12, today=TODAY, loading_days=2).items():
        workspace.load(name, rows)
    incremental.refresh(workspace.project)
    whole, _ = scores(workspace, TODAY)

    monkeypatch.setattr(snapshot, "TRANSFORMERS_A_PART", 8)

    assert scores(workspace, TODAY)[0] == whole
    assert len(whole["verdict"]) > 3 * 8
