"""Raising and ending alerts about loaded data. The checks are in `quality.alerts`."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pipeline.config import Config
from pipeline.datasets import DATASETS, Dataset, Kind, versions
from pipeline.jobs.ingest.alerts import store
from pipeline.jobs.ingest.alerts.store import Review
from pipeline.jobs.ingest.batch.tally import Tally
from pipeline.project import Project
from pipeline.quality.alerts import changes as source_changes
from pipeline.quality.alerts import deliveries, ids, loading, samples, times
from pipeline.quality.alerts.alert import alerts_of
from pipeline.quality.alerts.doubt import Doubt
from pipeline.resources import sql
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import batches, changes
from pipeline.warehouse.loads.batches import Batch

log = logging.getLogger(__name__)

_REGISTRIES = ("transformers", "lines", "network_components")


def judge_delivery(transaction: Transaction, batch: Batch, tally: Tally, config: Config) -> None:
    """Against its source's earlier deliveries. It may also end the alerts about those."""
    contents = {"filled": tally.contents.filled, "assets": tally.contents.assets}
    now = store.keep_profile(transaction, batch, contents)
    for alert, doubted in store.about_earlier_deliveries(transaction, batch):
        if deliveries.ends(now, doubted, alert["kind"], alert["column_names"], alert["usual_rows"]):
            store.end(transaction, [alert["alert_id"]], by_batch_id=batch.batch_id)

    doubts = [*tally.held_back]
    doubts += [
        deliveries.broken_expectation(batch.batch_id, b.rule.columns, b.rule.name, b.found)
        for b in tally.breaches
    ]
    earlier = store.earlier_profiles(transaction, batch)
    source = config.sources.get(batch.source)
    # A query by watermark brings only what changed, so its size says nothing.
    if not batch.removes_unlisted and not (source and source.watermark):
        doubts += deliveries.shrunk(now, earlier)
    # A registry keeps the values of a column that stops coming, so nothing is hidden there.
    if batch.declaration.time and not batch.may_destroy:
        held = [doubt.columns for doubt in tally.held_back]
        doubts += [d for d in deliveries.missing_columns(now, earlier) if d.columns not in held]
    _raise(transaction, batch.dataset, doubts)


def judge_records(
    transaction: Transaction, dataset: Dataset, batch_ids: Sequence[int], timezone: str
) -> None:
    """Judge the assets that this transaction touched, and again those with an open alert.

    `batch_ids` are the batches that it merged. An alert that is not raised again has ended.
    """
    review = Review(transaction, dataset, batch_ids)
    # A list that loses an asset with records touches nothing.
    if review.is_needed or dataset.name in _REGISTRIES:
        doubts = [_unless_dismissed(review, doubt) for doubt in _doubts(review, dataset)]
        standing = [doubt for doubt in doubts if len(doubt.records)]
        review.conclude(_raise(transaction, dataset.name, standing, timezone))


def judge_registry_of(transaction: Transaction, batch: Batch, timezone: str) -> None:
    """After a batch of records has added assets to their registry, or taken them away."""
    judge_records(transaction, DATASETS[batch.declaration.registries[0]], [], timezone)


def judge_open_again(project: Project) -> None:
    """Other datasets bear on a doubt: a work order that explains a fall, or a corrected rating."""
    with project.warehouse() as warehouse:
        with warehouse.transaction(read_only=True) as transaction:
            names = transaction.column(sql("alerts/datasets_in_doubt"))
        for name in names:
            with changes.changing(warehouse, name) as transaction:
                judge_records(transaction, DATASETS[name], [], project.config.timezone)


def _doubts(review: Review, dataset: Dataset) -> list[Doubt]:
    if dataset.name in _REGISTRIES:
        doubts = ids.similar_ids(review.read("ids"))
        if dataset.is_versioned:
            ratings = [name for name in source_changes.RATINGS if name in dataset.names]
            changed = review.read("undated_changes", ratings=ratings)
            doubts += source_changes.undated_changes(changed)
            fixed = (*dataset.full_key, *versions.LIFELONG)
            values = [name for name in dataset.names if name not in fixed]
            doubts += source_changes.undone_changes(review.read("undone_changes", values=values))
            doubts += source_changes.vanished_assets(review.read("vanished"))
        return doubts
    if dataset.time is None:
        return []
    early = review.read("early_records", years=times.YEARS_BEFORE_SERVICE)
    doubts = times.implausible_dates(early, dataset.time)
    if dataset.name in ("chromatography", "oil_tests"):
        numbers = (column.name for column in dataset.columns if column.kind is Kind.NUMBER)
        results = [name for name in numbers if name != "oil_temperature_c"]
        rows = review.read("samples", results=results)
        is_replaced = rows.pop("is_replaced").astype(bool)
        rows = rows.astype({"is_accepted": bool, "series": "int64", "batch_id": "int64"})
        current, replaced = rows[~is_replaced], rows[is_replaced]
        in_doubt = review.batches_doubted_whole
        doubts += samples.wrong_values(current, replaced, results, review.batch_ids, in_doubt)
        doubts += times.repeated_samples(current, results)
    elif dataset.name == "loading":
        doubts += loading.wrong_scale(review.read("load_levels"), review.batches_doubted_whole)
    elif dataset.name == "work_orders":
        doubts += source_changes.moved_orders(review.read("moved_orders"))
    elif dataset.name == "outages":
        doubts += times.repeated_outages(review.read("outages"))
    return doubts


def _unless_dismissed(review: Review, doubt: Doubt) -> Doubt:
    """Without the records of which a user has dismissed such a doubt, alone or among others."""
    dismissed = review.dismissed(doubt.batch_id, doubt.kind)
    if dismissed.empty:
        return doubt
    # Load readings are dismissed by the batch, and ids have no time.
    is_timed = "observed_at" in doubt.records and "readings" not in doubt.records
    key = ["asset_id", "observed_at"] if is_timed else ["asset_id"]
    ours, theirs = (pd.MultiIndex.from_frame(rows[key]) for rows in (doubt.records, dismissed))
    return replace(doubt, records=doubt.records[~ours.isin(theirs)])


def _raise(
    transaction: Transaction, dataset: str, doubts: list[Doubt], timezone: str = "UTC"
) -> list[int]:
    """Gives the alerts' ids, and warns of those that are new."""
    if not doubts:
        return []
    doubted = batches.find(transaction, batch_id=[doubt.batch_id for doubt in doubts])
    origins = {batch.batch_id: batch.origin for batch in doubted}
    alert_ids = []
    for doubt in doubts:
        for alert in alerts_of(doubt, origins[doubt.batch_id], timezone):
            alert_id, is_new = store.keep(transaction, dataset, alert)
            alert_ids.append(alert_id)
            if is_new:
                log.warning("alert %d: %s", alert_id, alert.reason.text())
    return alert_ids
