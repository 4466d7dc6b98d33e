"""Reading a fleet in parts gives the scores of reading everything at once."""

from datetime import date

from pipeline.demo import fleet as synthetic
from pipeline.jobs.scoring import incremental
from pipeline.jobs.scoring import run as scoring
from pipeline.jobs.scoring.registry import SCORES
from pipeline.warehouse.scores import snapshot

TODAY = date(2024, 6, 30)


def scores(workspace):
    """Each table, in one order."""
    with workspace.warehouse.transaction(read_only=True) as transaction:
        known, tables = snapshot.snapshots(transaction, "UTC")(TODAY), {}
        for name in SCORES:
            tables |= scoring.compute(workspace.project, name, known, tables)
    return {name: sorted(table.to_csv(index=False).splitlines()) for name, table in tables.items()}


def test_a_fleet_scored_in_parts_has_the_scores_of_the_whole(workspace, monkeypatch):
    for name, rows in synthetic.generate(12, today=TODAY, loading_days=2).items():
        workspace.load(name, rows)
    incremental.refresh(workspace.project)
    whole = scores(workspace)

    monkeypatch.setattr(snapshot, "TRANSFORMERS_A_PART", 8)

    assert scores(workspace) == whole
    assert len(whole["verdict"]) > 3 * 8
