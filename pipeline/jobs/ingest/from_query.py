"""Loading a query on a source's database, by watermark."""

import hashlib
import json
import logging
import os
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from datetime import date, datetime, timedelta
from urllib.parse import quote
from zoneinfo import ZoneInfo

from pipeline import progress
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest import fingerprints
from pipeline.jobs.ingest.batch import (
    Outcome,
    as_parts,
    batch_for,
    fail_if_emptied,
    fail_if_too_many_rejected,
    recording_failure,
    warn_of_shared_ids,
)
from pipeline.jobs.ingest.discover import Delivery
from pipeline.jobs.ingest.intake import Intake
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.sources.chunk import Chunk
from pipeline.sources.database import SourceUnavailableError, read_query
from pipeline.warehouse import batches, changes, frames
from pipeline.warehouse.batches import Batch
from pipeline.warehouse.connection import Transaction, Warehouse

log = logging.getLogger(__name__)

Watermark = datetime | int | float
ConnectionUrl = Callable[[str], str]
"""Gives the URL of an Airflow connection."""

_LOOK_BACK_DAYS = 7
_LOOK_BACK_IDS = 1000
_VARIABLE = re.compile(r"\$\{(\w+)\}")


class _NothingNew(Exception):
    """Rolls back a batch that only repeats the one before it."""


def load(
    project: Project,
    warehouse: Warehouse,
    delivery: Delivery,
    connection_url: ConnectionUrl | None = None,
    reread_from: date | None = None,
) -> Outcome:
    batch = batch_for(delivery)

    def run() -> Outcome:
        url = _url(project, delivery, connection_url)
        for retry in range(delivery.source.retries):
            try:
                return _load(project, warehouse, delivery, batch, url, reread_from)
            except SourceUnavailableError as error:
                log.warning("%s: %s. Trying again in %d s", batch.origin, error, 2**retry)
                time.sleep(2**retry)
        return _load(project, warehouse, delivery, batch, url, reread_from)

    return recording_failure(warehouse, batch, run)


def _load(
    project: Project,
    warehouse: Warehouse,
    delivery: Delivery,
    batch: Batch,
    url: str,
    reread_from: date | None,
) -> Outcome:
    source, timezone = delivery.source, project.config.timezone
    # A watermark holds only for the query and the reading that it came from.
    reading = fingerprints.fingerprint(project, source, source.watermark or "")
    content = hashlib.sha256(reading.encode())
    began = _now(source.timezone or timezone)
    try:
        with changes.changing(warehouse, batch.dataset) as transaction:
            previous, watermark = _previous(transaction, batch, reading)
            since = _since(watermark, source.look_back, reread_from)
            batch = batches.begin(transaction, batch)

            def chunks() -> Iterator[tuple[str, Chunk]]:
                nonlocal watermark
                for chunk in read_query(
                    url,
                    source.query or "",
                    batch.declaration,
                    source.read_options(),
                    timezone,
                    source.watermark,
                    since,
                ):
                    content.update(frames.pack(chunk.received.combine_chunks()))
                    if chunk.watermark is not None:
                        watermark = max(chunk.watermark, watermark or chunk.watermark)
                    yield batch.origin, chunk

            with progress.step(f"Loading {batch.origin}") as advance:
                parts = as_parts(chunks(), advance)
                tally = Intake(transaction, batch, project.config).merge_new_rows(parts)
            idle = not (tally.loaded or tally.removed or tally.newly_rejected)
            if idle and previous.get("fingerprint") == content.hexdigest():
                raise _NothingNew
            fail_if_too_many_rejected(batch.origin, tally, project.config.quality)
            fail_if_emptied(batch, tally)
            warn_of_shared_ids(transaction, batch)
            value = _to_keep(watermark, began)
            batches.update(
                transaction,
                batch.batch_id,
                fingerprint=content.hexdigest(),
                watermark=json.dumps({"reading": reading, "value": value}),
                **tally.as_columns(),
            )
    except _NothingNew:
        return Outcome(batch.dataset, batch.origin, previous["batch_id"], is_repeat=True)
    return Outcome(batch.dataset, batch.origin, batch.batch_id, tally)


def _previous(
    transaction: Transaction, batch: Batch, reading: str
) -> tuple[dict, Watermark | None]:
    """The source's last batch, and the watermark that it reached."""
    rows = transaction.rows(sql("queries/newest_watermark"), **asdict(batch))
    if not rows or rows[0]["watermark"]["reading"] != reading:
        return {}, None
    value = rows[0]["watermark"]["value"]
    return rows[0], datetime.fromisoformat(value) if isinstance(value, str) else value


def _now(timezone: str) -> datetime:
    return datetime.now(ZoneInfo(timezone))


def _to_keep(watermark: Watermark | None, began: datetime) -> str | float | None:
    """One mistyped year must not carry the watermark past the rows that are still to come."""
    if not isinstance(watermark, datetime):
        return watermark
    return min(watermark, began if watermark.tzinfo else began.replace(tzinfo=None)).isoformat()


def _since(
    watermark: Watermark | None, look_back: float | None, reread_from: date | None
) -> Watermark | None:
    """Where to read from: far enough back to catch the rows that were committed late."""
    if watermark is None:
        return None
    if not isinstance(watermark, datetime):
        return watermark - (_LOOK_BACK_IDS if look_back is None else type(watermark)(look_back))
    since = watermark - timedelta(days=_LOOK_BACK_DAYS if look_back is None else look_back)
    if reread_from:
        day_before = reread_from - timedelta(days=1)
        return min(since, datetime.combine(day_before, datetime.min.time(), since.tzinfo))
    return since


def _url(project: Project, delivery: Delivery, connection_url: ConnectionUrl | None) -> str:
    source = delivery.source

    def variable(name: str) -> str:
        if name not in os.environ:
            raise GridhealthError(
                f"{delivery.origin} needs the environment variable {name}: set it"
            )
        return os.environ[name]

    if source.connection and connection_url:
        url = connection_url(source.connection)
    elif source.connection:
        url = variable(f"AIRFLOW_CONN_{source.connection.upper()}")
    elif whole := _VARIABLE.fullmatch(source.url or ""):
        url = variable(whole[1])
    else:
        url = _VARIABLE.sub(lambda name: quote(variable(name[1]), safe=""), source.url or "")
    if relative := re.fullmatch(r"(sqlite(?:\+\w+)?:///)(?!/|file:|:memory:)(.+)", url):
        return f"{relative[1]}{project.root / relative[2]}"
    return url
