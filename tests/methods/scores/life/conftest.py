from datetime import date
from types import SimpleNamespace

import pytest

from benchmarks.accuracy import in_memory
from pipeline.config import Config


@pytest.fixture
def assessed():
    """Score rows given in memory on the last day of 2025; `loading` holds the load totals."""

    def run(settings=None, loading=(), **datasets):
        totals = [{"day": "2025-12-31"} | row for row in loading]
        config = Config(life=settings or {})
        return SimpleNamespace(
            **in_memory.score(date(2025, 12, 31), config, life_loading=totals, **datasets)
        )

    return run
