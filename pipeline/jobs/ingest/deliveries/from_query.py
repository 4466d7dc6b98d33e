"""Loading a query on a source's database, by watermark."""

import hashlib
import json
import logging
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from pipeline import progress
from pipeline.config import Source
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.batch.intake import Intake, Tally
from pipeline.jobs.ingest.batch.loading import (
    Outcome,
    as_parts,
    batch_for,
    conclude,
    recording_failure,
)
from pipeline.jobs.ingest.deliveries import fingerprints
from pipeline.jobs.ingest.deliveries.discover import Delivery
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.sources import database
from pipeline.sources.chunk import Chunk
from pipeline.sources.databases import watermark as watermarks
from pipeline.sources.databases.address import Address
from pipeline.sources.databases.failures import SourceUnavailableError
from pipeline.sources.databases.watermark import Watermark
from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction, Warehouse, WarehouseUnavailableError
from pipeline.warehouse.loads import batches, changes
from pipeline.warehouse.loads.batches import Batch

log = logging.getLogger(__name__)

FindConnection = Callable[[str], Address]
"""Gives the address of an Airflow connection."""


class _NothingNew(Exception):
    """Rolls back a batch that only repeats the one before it."""


class _NeedsWholeOrders(Exception):
    """Rolls back a batch of changed rows, in which an order that grew looks as if it moved."""


def load(
    project: Project,
    warehouse: Warehouse,
    delivery: Delivery,
    find_connection: FindConnection | None = None,
    reread_from: date | None = None,
) -> Outcome:
    batch, source = batch_for(delivery), delivery.source

    def with_retries() -> Outcome:
        address = _address(project, source, find_connection)
        for retry in range(source.retries):
            try:
                return _load(project, warehouse, source, batch, address, reread_from)
            except SourceUnavailableError as error:
                log.warning("%s: %s. Trying again in %d s", batch.origin, error, 2**retry)
                time.sleep(2**retry)
        return _load(project, warehouse, source, batch, address, reread_from)

    def naming_the_source() -> Outcome:
        try:
            return with_retries()
        except GridhealthError as error:
            if not isinstance(error, WarehouseUnavailableError) and batch.origin not in str(error):
                error.args = (f"{batch.origin}: {error}",)
            raise

    return recording_failure(warehouse, batch, naming_the_source)


def _address(project: Project, source: Source, find_connection: FindConnection | None) -> Address:
    if not source.connection:
        return Address.parse(source.url or "", project.root)
    if find_connection:
        return find_connection(source.connection)
    return Address.of_airflow_variable(source.connection, project.root)


def _load(
    project: Project,
    warehouse: Warehouse,
    source: Source,
    batch: Batch,
    address: Address,
    reread_from: date | None,
    *,
    is_whole: bool = False,
) -> Outcome:
    """The query ends before the warehouse's transaction begins, so a slow one keeps none idle."""
    timezone = source.timezone or project.config.timezone
    zone, began = ZoneInfo(timezone), _now(timezone)
    # A watermark holds only for the database, the query and the reading that it came from.
    scope = {
        "database": address.identity,
        "reading": fingerprints.fingerprint(project, source, source.watermark or ""),
    }
    with warehouse.transaction(read_only=True) as transaction:
        previous = _newest_batch(transaction, batch)
        is_due = False
        if days := source.compare_every_days:
            lately = sql("load/batches/compared_lately")
            is_due = not transaction.value(lately, **asdict(batch), days=days)
            # A removal that is held back is looked at again, or reading less would end its alert.
            is_held = transaction.value(sql("alerts/holds_back"), batch_id=previous.get("batch_id"))
            batch = replace(batch, lists_all=is_due or bool(is_held))
    reached = _watermark(previous, scope)
    since = None
    if reached is not None and not (batch.lists_all or is_whole):
        since = watermarks.next_start(reached, source.look_back, reread_from, zone)

    with database.fetch(address, source.query or "", timezone, source.watermark, since) as fetched:
        reached = watermarks.greatest([reached, fetched.watermark], zone)
        value = None if reached is None else watermarks.no_later_than(reached, began)
        chunks = fetched.chunks(batch.declaration, source.read_options(), timezone)
        try:
            with changes.changing(warehouse, batch.dataset) as transaction:
                if _newest_batch(transaction, batch) != previous:
                    raise SourceUnavailableError("was loaded or rolled back while its query ran")
                loaded, tally, fingerprint = _merge(
                    project, transaction, batch, chunks, scope, {} if is_due else previous
                )
                if since is not None and tally.merged.removed:
                    raise _NeedsWholeOrders
                conclude(transaction, loaded, tally, project.config)
                watermark = json.dumps(scope | {"value": value}, default=datetime.isoformat)
                batches.update(
                    transaction, loaded.batch_id, fingerprint=fingerprint, watermark=watermark
                )
        except _NothingNew:
            return Outcome(batch.dataset, batch.origin, previous["batch_id"], is_repeat=True)
        except _NeedsWholeOrders:
            return _load(project, warehouse, source, batch, address, reread_from, is_whole=True)
    return Outcome(batch.dataset, batch.origin, loaded.batch_id, tally)


def _merge(
    project: Project,
    transaction: Transaction,
    batch: Batch,
    chunks: Iterator[Chunk],
    scope: dict[str, str],
    previous: dict[str, Any],
) -> tuple[Batch, Tally, str]:
    """Gives the batch with its id, how its rows fared, and a hash of them and their scope."""
    content = hashlib.sha256(json.dumps(scope).encode())

    def hashed() -> Iterator[tuple[str, Chunk]]:
        for chunk in chunks:
            content.update(frames.pack(chunk.received.combine_chunks()))
            yield batch.origin, chunk

    batch = batches.begin(transaction, batch)
    with progress.step(f"Loading {batch.origin}") as advance:
        parts = as_parts(hashed(), advance)
        tally = Intake(transaction, batch, project.config).merge_new_rows(parts)
    is_idle = not (tally.loaded or tally.removed or tally.newly_rejected)
    if is_idle and previous.get("fingerprint") == content.hexdigest():
        raise _NothingNew
    return batch, tally, content.hexdigest()


def _newest_batch(transaction: Transaction, batch: Batch) -> dict[str, Any]:
    return next(iter(transaction.rows(sql("load/batches/newest_watermark"), **asdict(batch))), {})


def _watermark(batch: dict[str, Any], scope: dict[str, str]) -> Watermark | None:
    """What a batch reached. One of the first format names no database, and so fits any."""
    kept = batch.get("watermark") or {}
    if any(kept.get(part, value) != value for part, value in scope.items()):
        return None
    value = kept.get("value")
    return datetime.fromisoformat(value) if isinstance(value, str) else value


def _now(timezone: str) -> datetime:
    return datetime.now(ZoneInfo(timezone))
