"""Helpers that tests of every folder share."""

import re
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from pipeline.datasets import DATASETS
from pipeline.warehouse.scores.snapshot import Snapshot

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "pipeline" / "demo" / "published"
REAL = ROOT.parent / "shared" / "real"


def real_file(name):
    """A third-party file, read in place: its licence keeps it out of the repository."""
    path = REAL / name
    if not path.exists():
        pytest.skip(f"third-party file {name} is not in ../shared/real")
    return path


def frame(dataset, rows=()):
    """A dataset's frame as core holds it, from dicts or a frame that may leave columns out."""
    given = pd.DataFrame(rows).reindex(columns=DATASETS[dataset].names).astype(object)
    typed = {}
    for column in DATASETS[dataset].columns:
        values = given[column.name]
        if column.default is not None:
            values = values.fillna(column.default)
        if column.kind.dtype.startswith("datetime"):
            values = pd.to_datetime(values, utc="UTC" in column.kind.dtype, format="mixed")
        typed[column.name] = values.astype(column.kind.dtype)
    return pd.DataFrame(typed)


def snapshot(as_of, timezone="UTC", queries=None, **datasets):
    """A snapshot of rows given in memory; `queries` maps a query's name to its result."""
    return Snapshot(
        date.fromisoformat(as_of),
        timezone,
        read_dataset=lambda name: frame(name, datasets.get(name, ())),
        query=lambda name, **_: queries[name],
    )


def is_shown(shown, printed):
    """Lines may wrap anywhere, and ... stands for any text."""
    pieces = (re.escape(" ".join(piece.split())) for piece in shown.split("..."))
    return re.fullmatch(".*".join(pieces), " ".join(printed.split()))
