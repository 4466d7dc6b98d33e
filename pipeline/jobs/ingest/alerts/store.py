"""raw.alert, and the rows that the checks for doubts read. The SQL is in sql/alerts/."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from pipeline.datasets import Dataset
from pipeline.quality.alerts.alert import Alert
from pipeline.quality.alerts.deliveries import Profile
from pipeline.quality.alerts.doubt import OF_DELIVERIES
from pipeline.resources import sql
from pipeline.warehouse import frames, templates
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import batches
from pipeline.warehouse.loads.batches import Batch
from pipeline.words import mart_columns

_OF_DELIVERIES = [kind.value for kind in OF_DELIVERIES]


def keep(transaction: Transaction, dataset: str, alert: Alert) -> tuple[int, bool]:
    """Raise an alert or bring it up to date. Gives its id, and whether it is new."""
    doubt, first = alert.doubt, alert.first_record
    [kept] = transaction.rows(
        sql("alerts/keep"),
        batch_id=doubt.batch_id,
        dataset=dataset,
        subject=alert.subject,
        kind=doubt.kind.value,
        asset_id=alert.asset_id,
        column_names=" ".join(doubt.columns) or None,
        usual_rows=doubt.usual_rows,
        is_of_whole_batch=doubt.is_of_whole_batch,
        first_asset_id=first.get("asset_id"),
        first_at=first.get("observed_at"),
        first_compartment=first.get("compartment"),
        **mart_columns(reason=alert.reason),
    )
    key = ["asset_id", "observed_at", "compartment", "laboratory"]
    records = doubt.records.filter(key).drop_duplicates()
    frames.insert(transaction, "raw.doubted_record", records.assign(alert_id=kept["alert_id"]))
    return kept["alert_id"], kept["is_new"]


def end(transaction: Transaction, alert_ids: Sequence[int], by_batch_id: int | None = None) -> None:
    transaction.run("alerts/end", alert_ids=list(alert_ids), by_batch_id=by_batch_id)


def undo_deliveries(transaction: Transaction, batch_ids: Sequence[int]) -> None:
    """End the alerts that these deliveries raised, and open again those that they ended."""
    transaction.run("alerts/undo", batch_ids=list(batch_ids), kinds=_OF_DELIVERIES)


def keep_profile(transaction: Transaction, batch: Batch, profile: Mapping[str, Any]) -> Profile:
    batches.update(transaction, batch.batch_id, profile=json.dumps(profile))
    return _profiles(transaction, [batch.batch_id])[0]


def earlier_profiles(transaction: Transaction, batch: Batch) -> list[Profile]:
    """Of the last deliveries of its source and of its origin, oldest first."""
    return _profiles(
        transaction, transaction.column(sql("alerts/earlier_batches"), **asdict(batch))
    )


def about_earlier_deliveries(
    transaction: Transaction, batch: Batch
) -> list[tuple[dict[str, Any], Profile]]:
    """The dataset's alerts about deliveries that have not ended, each with its delivery."""
    found = transaction.rows(sql("alerts/of_deliveries"), **asdict(batch), kinds=_OF_DELIVERIES)
    profiles = {p.batch_id: p for p in _profiles(transaction, [a["batch_id"] for a in found])}
    return [(alert, profiles[alert["batch_id"]]) for alert in found]


def _profiles(transaction: Transaction, batch_ids: list[int]) -> list[Profile]:
    rows = transaction.rows(sql("alerts/profiles"), batch_ids=batch_ids) if batch_ids else []
    return [Profile(**row.pop("profile"), **row) for row in rows]


class Review:
    """One judging of a dataset's records, in a transaction of `changes.changing`."""

    def __init__(self, transaction: Transaction, dataset: Dataset, merged: Sequence[int]) -> None:
        self._transaction = transaction
        self._dataset = dataset
        self._merged = list(merged)
        [scope] = transaction.rows(sql("alerts/begin_review"), dataset=dataset.name)
        self.is_needed: bool = scope["has_assets"]
        self.batches_doubted_whole: list[int] = scope["doubted_whole"]
        self.batch_ids = sorted({*merged, *self.batches_doubted_whole})
        self._open_before: list[int] = scope["alert_ids"]

    def read(self, name: str, **context: Any) -> pd.DataFrame:
        statement = templates.render(name, self._dataset, folder="alerts/records", **context)
        return frames.select(
            self._transaction, statement, merged=self._merged, batch_ids=self.batch_ids
        )

    def dismissed(self, batch_id: int, kind: str) -> pd.DataFrame:
        return frames.select(
            self._transaction, sql("alerts/dismissed_records"), batch_id=batch_id, kind=str(kind)
        )

    def conclude(self, raised: Sequence[int]) -> None:
        """End the alerts that were not raised again, and outdate the scores that this affects."""
        if raised or self._open_before:
            end(self._transaction, sorted({*self._open_before} - {*raised}))
            self._transaction.run("alerts/end_review", dataset=self._dataset.name)
