"""What the report shows, read from mart and grouped as its pages load it."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

import pandas as pd

from pipeline import resources
from pipeline.quality.data_docs import BatchResult
from pipeline.quality.gate import Check
from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction

Tables = dict[str, pd.DataFrame]

UNITS_A_PART = 40
"""A transformer's page loads only the part that holds it, so a large fleet opens as quickly."""
_NEWEST_BATCHES = 200


class Content:
    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._transformers = self._query("transformers")
        self._transformers["part"] = self._transformers.index // UNITS_A_PART

    @property
    def part_count(self) -> int:
        return 4 + self._transformers["part"].nunique()

    def parts(self) -> Iterator[tuple[str, Tables]]:
        """Each part by name, read only when asked for."""
        yield "fleet", self._fleet()
        yield "grid", self._grid()
        yield "lines", self._lines()
        yield "data", self._data()
        for number, ids in self._transformers.groupby("part")["transformer_id"]:
            yield f"units-{number}", self._units(ids.tolist())

    def checked_batches(self) -> list[BatchResult]:
        rows = self._transaction.rows(resources.sql("queries/report_checks"))
        batch_of = itemgetter("batch_id", "dataset", "origin", "loaded_at")
        check_of = itemgetter("expectation", "column_name", "rows_checked", "rows_failed")
        return [
            BatchResult(*batch, checks=[Check(*check_of(row)) for row in checks])  # type: ignore[misc]
            for batch, checks in groupby(rows, batch_of)
        ]

    def _fleet(self) -> Tables:
        return {
            "run": self._query("run"),
            "provenance": self._query("provenance"),
            "transformers": self._transformers,
            "changes": self._query("changes"),
            "priorities": self._view("maintenance_priority", "ORDER BY rank"),
            "life_model": self._view("life_model"),
            "plan": self._view("replacement_plan", "ORDER BY year"),
            "suspect_cohorts": self._view("life_cohorts", "WHERE is_suspect ORDER BY p_value"),
            "sources": self._view("source_status", "ORDER BY state = 'fresh', state, source"),
        }

    def _grid(self) -> Tables:
        return {
            "substations": self._view("substation_risk", "ORDER BY rank"),
            "sectors": self._view("sector_risk", "ORDER BY total_risk DESC, sector_id"),
            "components": self._view("component_risk", "ORDER BY risk DESC, component_id"),
            "breakers": self._view("breaker_risk", "ORDER BY risk_removed DESC, breaker_id"),
            "accidents": self._view("major_accidents", "ORDER BY rank"),
            "problems": self._view("network_problems", "ORDER BY severity, problem, subject"),
        }

    def _lines(self) -> Tables:
        return {
            "lines": self._query("lines"),
            "curves": self._query("line_curves"),
            "fits": self._view("line_fit", "ORDER BY model"),
            "terms": self._view("line_model", "ORDER BY model, term <> 'intercept', term"),
            "diagnostics": self._view("line_diagnostics", "ORDER BY line_id, record"),
            "outages": self._view("outage_indicators", "WHERE scope = 'system' ORDER BY year DESC"),
        }

    def _data(self) -> Tables:
        newest = f"ORDER BY batch_id DESC LIMIT {_NEWEST_BATCHES}"
        return {
            "batches": self._view("load_quality", newest),
            "rejections": self._query("rejections"),
        }

    def _units(self, ids: list[str]) -> Tables:
        chosen = "WHERE transformer_id = ANY(%(ids)s)"
        return {
            "evidence": self._view("evidence", chosen, ids=ids),
            "subsystems": self._view("subsystem_reliability", chosen, ids=ids),
            "life": self._view("transformer_life", chosen, ids=ids),
            "factors": self._view(
                "health_factors", f"{chosen} ORDER BY weight DESC, factor", ids=ids
            ),
            "gases": self._query("gases", ids=ids),
            "thermal": self._query("thermal", ids=ids),
            "history": self._query("history", ids=ids),
        }

    def _query(self, name: str, **parameters: object) -> pd.DataFrame:
        return frames.query(self._transaction, f"report_{name}", **parameters)

    def _view(self, name: str, clauses: str = "", **parameters: object) -> pd.DataFrame:
        return frames.select(
            self._transaction, f"SELECT * FROM mart.{name} {clauses}", **parameters
        )
