"""What the report shows, read from mart and grouped as its pages load it."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from operator import itemgetter

import pandas as pd
from scipy.special import ndtri

from pipeline import resources
from pipeline.quality.gate.data_docs import BatchResult
from pipeline.quality.gate.validator import Check
from pipeline.report.tones import WORK
from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction
from pipeline.words.codes import Technique, Verdict

Tables = dict[str, pd.DataFrame]

TRANSFORMERS_A_PART = 40
"""A transformer's page loads only the part that holds it, so a large fleet opens as quickly."""
SAMPLING_DAYS = (7, 30)
"""How far ahead the lists for the sampling crew look."""
_FROM_A_SAMPLE = [
    *(Technique.DISSOLVED_GAS, Technique.OIL_QUALITY, Technique.PARTICLES),
    *(Technique.PAPER_DP, Technique.DBDS, Technique.TAP_CHANGER_GAS, Technique.TAP_CHANGER_OIL),
]
_NEWEST_BATCHES = 200


class Content:
    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._transformers = self._query("transformers")
        self._transformers["part"] = self._transformers.index // TRANSFORMERS_A_PART

    def parts(self) -> dict[str, Callable[[], Tables]]:
        """How to read each part, by its name."""
        groups = self._transformers.groupby("part")["transformer_id"]
        return {
            "fleet": self._fleet,
            "sampling": self._sampling,
            "plan": self._plan,
            "grid": self._grid,
            "lines": self._lines,
            "backtest": self._backtest,
            "data": self._data,
            **{f"transformers-{n}": partial(self._details, ids.tolist()) for n, ids in groups},
        }

    def checked_batches(self) -> list[BatchResult]:
        rows = self._transaction.rows(resources.sql("report/pages/checks"))
        batch_of = itemgetter("batch_id", "dataset", "origin", "loaded_at")
        check_of = itemgetter("expectation", "column_name", "rows_checked", "rows_failed")
        return [
            BatchResult(*batch, checks=[Check(*check_of(row)) for row in checks])  # type: ignore[misc]
            for batch, checks in groupby(rows, batch_of)
        ]

    def _fleet(self) -> Tables:
        work = partial(self._query, "work", order=list(Verdict))
        return {
            "run": self._query("run"),
            "provenance": self._query("provenance"),
            "transformers": self._transformers,
            **{name: work(verdicts=list(own)) for name, own in WORK.items()},
            "attributes": self._view("asset_attribute", "ORDER BY name, asset_id"),
            "changes": self._query("changes"),
            "priorities": self._view("maintenance_priority", "ORDER BY rank"),
            "life_model": self._view("life_model"),
            "suspect_cohorts": self._view("life_cohorts", "WHERE is_suspect ORDER BY p_value"),
            "sources": self._view("source_status", "ORDER BY state = 'fresh', state, source"),
            "alerts": self._view("data_alert", "ORDER BY is_held DESC, alert_id DESC"),
        }

    def _sampling(self) -> Tables:
        return {"due": self._query("sampling", techniques=_FROM_A_SAMPLE, days=max(SAMPLING_DAYS))}

    def _plan(self) -> Tables:
        return {
            "summary": self._view("work_plan_summary"),
            "jobs": self._view("work_plan", "ORDER BY year, total_risk_removed DESC, asset_id"),
            "waiting": self._view("waiting_work", "ORDER BY due_on, asset_id, remedy"),
            "budgets": self._view("budget_option", "ORDER BY rank"),
            "replacements": self._view("replacement_plan", "ORDER BY year"),
            "spares": self._view("spares", "ORDER BY chance_of_running_out DESC, spare_group"),
            "supply": self._view("supply_risk", "WHERE yearly_cost > 0 ORDER BY yearly_cost DESC"),
        }

    def _backtest(self) -> Tables:
        return {
            "models": self._view("backtest", "ORDER BY model DESC, horizon_months"),
            "bands": self._view("backtest_band", "ORDER BY probability_from"),
            "failures": self._view(
                "backtest_failure", "ORDER BY kind = 'short outage', failed_on DESC"
            ),
            "alarms": self._view("backtest_alarm", "ORDER BY raised_on DESC"),
        }

    def _grid(self) -> Tables:
        return {
            "substations": self._view("substation_risk", "ORDER BY rank"),
            "sectors": self._view("sector_risk", "ORDER BY total_risk DESC, sector_id"),
            "components": self._view("component_risk", "ORDER BY risk DESC, component_id"),
            "breakers": self._view("breaker_risk", "ORDER BY risk_removed DESC, breaker_id"),
            "accidents": self._query("accidents"),
            "problems": self._view("network_problems", "ORDER BY severity, problem, subject"),
        }

    def _lines(self) -> Tables:
        records = self._view("line_diagnostics", "ORDER BY anscombe_residual, line_id, record")
        return {
            "lines": self._query("lines"),
            "curves": self._query("line_curves"),
            "fits": self._view("line_fit", "ORDER BY model"),
            "terms": self._view("line_model", "ORDER BY model, term <> 'intercept', term"),
            "diagnostics": records.assign(quantile=ndtri((records.index + 0.5) / len(records))),
            "outages": self._view("outage_indicators", "WHERE scope = 'system' ORDER BY year DESC"),
        }

    def _data(self) -> Tables:
        newest = f"ORDER BY batch_id DESC LIMIT {_NEWEST_BATCHES}"
        return {
            "batches": self._view("load_quality", newest),
            "rejections": self._query("rejections"),
        }

    def _details(self, ids: list[str]) -> Tables:
        chosen = "WHERE transformer_id = ANY(%(ids)s)"
        return {
            "verdict": self._view("verdict", chosen, ids=ids),
            "findings": self._view("finding", f"{chosen} ORDER BY due_on, mode", ids=ids),
            "tests_due": self._view("test_due", f"{chosen} ORDER BY due_on, technique", ids=ids),
            "doubts": self._query("doubts", ids=ids),
            "oil": self._view("oil_condition", chosen, ids=ids),
            "ratings": self._view("transformer_rating", chosen, ids=ids),
            "supply": self._view(
                "supply_risk", "WHERE kind = 'transformer' AND asset_id = ANY(%(ids)s)", ids=ids
            ).rename(columns={"asset_id": "transformer_id"}),
            "reliability": self._view("transformer_reliability", chosen, ids=ids),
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
        return frames.query(self._transaction, f"report/pages/{name}", **parameters)

    def _view(self, name: str, clauses: str = "", **parameters: object) -> pd.DataFrame:
        return frames.select(
            self._transaction, f"SELECT * FROM mart.{name} {clauses}", **parameters
        )
