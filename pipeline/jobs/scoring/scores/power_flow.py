"""The part of the grid score that solves the power flow, unless an earlier score already has."""

import pandas as pd

from pipeline.jobs.scoring.parameters import version
from pipeline.methods.risk.flow.contingency import COLUMNS, Study
from pipeline.warehouse.scores.snapshot import Snapshot

# A backfill cannot read what it has just published, so the last solution is also kept here.
_last: dict[str, pd.DataFrame] = {}


def solve_contingencies(snapshot: Snapshot, study: Study) -> pd.DataFrame:
    """Return the rows of mart.contingency."""
    inputs_hash = f"{version()} {study.digest()}"
    if inputs_hash not in _last:
        stored = pd.DataFrame()
        if len(study.components):
            stored = snapshot.query("scoring/solved_contingencies", inputs_hash=inputs_hash)
        solved = stored[list(COLUMNS)] if len(stored) else study.solve()
        _last.clear()
        _last[inputs_hash] = solved.sort_values("asset_id", ignore_index=True)
    return _last[inputs_hash].assign(inputs_hash=inputs_hash)
