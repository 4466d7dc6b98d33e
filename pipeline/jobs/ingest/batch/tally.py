"""How a batch's rows fared."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from pipeline.datasets import Dataset
from pipeline.quality.alerts.doubt import Doubt
from pipeline.quality.gate.whole_batch import Breach
from pipeline.warehouse.loads.merge import Merged

_ASSETS_REMEMBERED = 20


@dataclass
class Contents:
    """What a batch's accepted rows hold, for later batches to be compared with."""

    filled: Counter[str] = field(default_factory=Counter)
    assets: list[str] = field(default_factory=list)

    def add(self, dataset: Dataset, rows: pd.DataFrame) -> None:
        names = [name for name in dataset.names if name in rows and name != "below_detection"]
        self.filled.update({name: int(rows[name].count()) for name in names})
        if dataset.asset in rows:
            assets = {*self.assets, *rows[dataset.asset].unique().tolist()}
            self.assets = sorted(assets)[:_ASSETS_REMEMBERED]


@dataclass(frozen=True)
class Tally:
    """Always: read = loaded + unchanged + rejected."""

    read: int = 0
    rejected: int = 0
    merged: Merged = field(default_factory=Merged)
    removed: int = 0
    registered: int = 0
    newly_rejected: int = 0
    """Rows, rejected or with a bad cell, that quarantine did not have."""
    newly_bad: int = 0
    """Those of them that are not merely waiting for their asset."""
    examples: tuple[str, ...] = ()
    with_bad_cells: int = 0
    """Rows, among the loaded and the unchanged, that lost a cell to quarantine."""
    contents: Contents = field(default_factory=Contents)
    held_back: Sequence[Doubt] = ()
    breaches: Sequence[Breach] = ()

    @property
    def loaded(self) -> int:
        return self.merged.added + self.merged.corrected

    @property
    def unchanged(self) -> int:
        return self.read - self.loaded - self.rejected

    def as_columns(self) -> dict[str, int]:
        return {
            "rows_read": self.read,
            "rows_loaded": self.loaded,
            "rows_unchanged": self.unchanged,
            "rows_rejected": self.rejected,
            "rows_removed": self.removed,
            "rows_with_bad_cells": self.with_bad_cells,
        }
